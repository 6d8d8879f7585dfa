from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.db.models.functions import Now
from django.test import Client

from dss.accounts.services import ensure_user, sign_in_path
from dss.web.models import RateCount
from dss.web.rates import Allowance, forget_old_counts
from tests.app.conftest import api_client, page_client

PASSWORD = "correct horse battery"


@pytest.fixture
def planner(db, settings):
    settings.SIGN_IN_FAILURES = settings.API_REQUESTS_PER_MINUTE = 2
    user = ensure_user("planner")
    user.set_password(PASSWORD)
    user.save()
    return user


def sign_in(username, password="wrong", address="192.0.2.1", **headers):
    client = Client(REMOTE_ADDR=address, headers=headers)
    return client.post("/sign-in/", {"username": username, "password": password}).status_code


def test_guesses_at_one_name_are_limited_from_any_address_and_in_any_spelling(planner):
    assert [sign_in("planner"), sign_in(" \uff50lanner", address="192.0.2.2")] == [200, 200]
    assert sign_in("planner", PASSWORD, address="192.0.2.3") == 429
    assert Client().get(sign_in_path(planner)).url == "/", "a stranger must not be able to lock the user out"
    RateCount.objects.update(ends_at=Now())
    assert sign_in("planner", PASSWORD) == 302


def test_only_failures_count(planner):
    assert {sign_in("planner", PASSWORD) for _ in range(12)} == {302}


@pytest.mark.parametrize("address", ["192.0.2.1", "2001:db8::{}"])
def test_guesses_from_one_address_are_limited_whatever_its_headers_say(planner, address):
    answers = [sign_in(f"u{n}", address=address.format(n), x_forwarded_for=f"192.0.2.{n}") for n in range(11)]
    assert answers == [200] * 10 + [429]
    assert sign_in("planner", PASSWORD, address="192.0.2.200") == 302


def test_guesses_at_links_and_at_the_old_password_are_limited(planner):
    assert [Client().get(f"/sign-in/{n}/").status_code for n in range(11)] == [302] * 10 + [429]
    RateCount.objects.all().delete()
    browser, guess = page_client(planner), {"action": "password", "old_password": "wrong"}
    assert [browser.post("/account/", guess).status_code for _ in range(3)] == [200, 200, 429]


def test_a_user_has_one_allowance_for_all_tokens_and_is_told_how_long_to_wait(planner):
    answers = [api_client(planner).get("/api/v1/studies/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 0 < int(answers[-1]["Retry-After"]) <= 60
    assert api_client(ensure_user("other")).get("/api/v1/studies/").status_code == 200


def test_strangers_are_limited_by_address_at_no_cost_to_its_users(planner):
    stranger = Client(headers={"Authorization": "Token wrong"})
    assert [stranger.get("/api/v1/studies/").status_code for _ in range(3)] == [401, 401, 429]
    assert api_client(planner).get("/api/v1/studies/").status_code == 200


def test_requests_that_come_at_once_are_counted_exactly(transactional_db):
    def allowed(_):
        try:
            return sum(not Allowance("shared", 50, 60).spend() for _ in range(20))
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(allowed, range(6))) == 50
    Allowance("over", 1, 0).spend()
    forget_old_counts()
    assert RateCount.objects.get().count == 120
