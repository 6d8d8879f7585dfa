"""Two people save one scenario. Both requests have read it, and wait at the study's lock, before either writes."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from dss.accounts.services import ensure_user
from dss.zoning.services import lock, set_member
from tests.app.conftest import api_client, page_client
from tests.app.probing import Forms
from tests.studies import TOLL
from tests.system.site import wait_until


@pytest.fixture
def people(study, owner):
    return owner, set_member(study, ensure_user("editor").username, "editor").user


def at_once(study, *requests):
    def sent(request):
        try:
            return request()
        finally:
            connection.close()

    def waiting():
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
            return cursor.fetchone()[0]

    with ThreadPoolExecutor() as pool:
        with transaction.atomic():
            lock(study)
            answers = [pool.submit(sent, request) for request in requests]
            wait_until(lambda: waiting() == len(requests), 30)
        return [answer.result() for answer in answers]


def by_rest(user, scenario, fields):
    api = api_client(user)
    return lambda: api.patch(f"/api/v1/scenarios/{scenario.pk}/", fields)


def by_page(browser, address, typed):
    form = next(form for form in Forms(browser.get(address).text).found if typed.keys() <= form["sends"].keys())
    return lambda: browser.post(form["action"] or address, form["sends"] | typed)


def tolls(scenario):
    scenario.refresh_from_db()
    return sorted(change["per_vehicle_km"] for change in scenario.changes)


def test_by_rest_the_second_is_told(scenario, people):
    edits = [{"version": 1, "changes": [TOLL | {"per_vehicle_km": level}]} for level in (0.4, 0.5)]
    answers = at_once(scenario.study, *(by_rest(user, scenario, e) for user, e in zip(people, edits, strict=True)))
    statuses = [answer.status_code for answer in answers]
    assert (sorted(statuses), tolls(scenario)) == ([200, 409], [(0.4, 0.5)[statuses.index(200)]])


def test_by_rest_edits_of_different_fields_both_stay(scenario, people):
    edits = {"name": "Renamed"}, {"description": "Described"}
    at_once(scenario.study, *(by_rest(user, scenario, edit) for user, edit in zip(people, edits, strict=True)))
    scenario.refresh_from_db()
    assert (scenario.name, scenario.description, scenario.version) == ("Renamed", "Described", 3)


def test_changes_added_on_two_pages_both_stay(scenario, people):
    address, browsers = f"/scenarios/{scenario.pk}/add/toll/", map(page_client, people)
    typed = [{"mode": "road", "per_vehicle_km": level} for level in (0.4, 0.5)]
    at_once(scenario.study, *(by_page(one, address, fields) for one, fields in zip(browsers, typed, strict=True)))
    assert tolls(scenario) == [0.35, 0.4, 0.5]


def test_of_two_pages_that_edit_one_change_the_second_keeps_what_was_typed(scenario, people):
    address, browsers, levels = f"/scenarios/{scenario.pk}/changes/0/", list(map(page_client, people)), (0.4, 0.5)
    saves = [by_page(one, address, {"per_vehicle_km": level}) for one, level in zip(browsers, levels, strict=True)]
    answers = at_once(scenario.study, *saves)
    second = [answer.status_code for answer in answers].index(200)
    assert ("Someone else saved" in answers[second].text, tolls(scenario)) == (True, [levels[1 - second]])

    [form] = [form for form in Forms(answers[second].text).found if "per_vehicle_km" in form["sends"]]
    browsers[second].post(form["action"] or address, form["sends"])
    assert tolls(scenario) == [0.4, 0.5]


def test_a_page_and_a_script_cannot_both_win(scenario, people):
    page = by_page(page_client(people[0]), f"/scenarios/{scenario.pk}/settings/", {"name": "By page"})
    answers = at_once(scenario.study, page, by_rest(people[1], scenario, {"version": 1, "name": "By script"}))
    scenario.refresh_from_db()
    outcome = (*(answer.status_code for answer in answers), scenario.name)
    assert outcome in ((302, 409, "By page"), (200, 200, "By script"))
    assert outcome[0] == 302 or 'value="By page"' in answers[0].text
