import re
from datetime import timedelta

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import URLResolver, get_resolver

from computations.services import start_computation
from dss.accounts import services
from dss.accounts.administration import change_user
from dss.accounts.models import ApiToken
from dss.accounts.services import ensure_user, issue_token, sign_in_path
from dss.formats.study.correspondences import built_in_recodings
from dss.formats.study.intake.plan import Plan
from dss.plugins import modules_in
from dss.uploads.services import start_study_upload, start_upload
from dss.zoning.correspondences import store_correspondence
from dss.zoning.services import set_member
from tests.app.conftest import api_client, page_client, worked
from tests.scaling import scaling  # noqa: F401
from tests.studies import FILES

APPS = modules_in("tests.app.belongings").values()
LISTS = (
    "studies",
    "study-uploads",
    "uploads",
    "datasets",
    "zonings",
    "correspondences",
    "scenarios",
    "runs",
    "link-queries",
    "computations",
    *(name for app in APPS for name in app.LISTS),
)
OPEN_TO_ALL = ("/healthz", "/sign-in/")
USUAL_WORDS = {"int": 0, "suffix": "csv", "matrix": "od", "results": "impacts"}
METHODS = ("get", "post", "put", "patch", "delete")


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


@pytest.fixture
def addresses(run, owner, scaling):  # noqa: F811
    """Every route, filled in with the owner's objects; and whether it names one of them."""
    study = run.study
    file = SimpleUploadedFile("flows.csv", FILES["flows.csv"].encode())
    ids = {
        "studies": study.pk,
        "members": study.members.get().pk,
        "datasets": study.datasets.get(kind="flows").pk,
        "uploads": worked(start_upload(study, file, Plan(), owner).job).upload_id,
        "study-uploads": start_study_upload(SimpleUploadedFile("a.zip", b"zip"), owner).pk,
        "zonings": study.zonings.create(name="Other", zone_count=0, shapes={"features": []}).pk,
        "correspondences": store_correspondence(study, built_in_recodings()["nstr_to_nst2007"], owner).pk,
        "scenarios": run.scenario_id,
        "runs": run.pk,
        "link-queries": run.link_queries.create(study=study, links=["a"], base_users=run.od, users=run.od).pk,
        "computations": worked(start_computation(study, scaling, {}, owner)).pk,
        "users": owner.pk,
        "tokens": issue_token(owner, "private")[0].pk,
    }
    words = {"slug": study.slug, "kind": "toll", "position": 0, "matrix": "od", "suffix": "csv", "table": "flows"}
    words["method"] = scaling
    for app in APPS:
        ids |= app.ids(run, owner)
        words |= app.WORDS

    def filled(route):
        route = re.sub(r"([\w-]+)/<int:(?:\w*pk|study_id)>", lambda found: f"{found[1]}/{ids[found[1]]}", route)
        return re.sub(
            r"<(\w+):(\w+)>", lambda found: str(words.get(found[2], USUAL_WORDS.get(found[1], "road"))), route
        )

    return {filled(route): "<" in route for route in routes() if not route.startswith(OPEN_TO_ALL)}


def everything_stored():
    ours = [model for model in apps.get_models() if not model.__module__.startswith("django.")]
    return {model: list(model.objects.order_by("pk").values()) for model in ours}


def answers(clients, address, methods=METHODS):
    client = clients[address.startswith("/api/v1/")]
    responses = [getattr(client, method)(address) for method in methods]
    for response in responses:
        response.close()
    return {response.status_code for response in responses}


def adding_data(api, study_id):
    """The answers of the routes that take the study in their body."""
    file = SimpleUploadedFile("zones.csv", FILES["zones.csv"].encode())
    links = {"name": "A", "subject": "zone", "links": [{"source": "a", "target": "b"}]}
    responses = [
        api.post("/api/v1/uploads/", {"study": study_id, "file": file}, format="multipart"),
        api.post("/api/v1/correspondences/", {"study": study_id} | links),
        api.post("/api/v1/correspondences/copy/", {"study": study_id, "key": "country"}),
        api.post("/api/v1/correspondences/derive/", {"study": study_id}),
        api.post("/api/v1/computations/", {"study": study_id, "method": "scaling"}),
    ]
    return {response.status_code for response in responses}


def clients_of(user):
    return page_client(user), api_client(user)


def test_a_stranger_gets_in_nowhere(addresses):
    before, stranger = everything_stored(), Client()
    for address in addresses:
        response = stranger.get(address)
        assert response.status_code == 401 or response.url.startswith("/sign-in/"), address
        assert answers((stranger, stranger), address) <= {302, 401}, address
    assert everything_stored() == before
    assert stranger.get("/healthz").json() == {"status": "ok"}


def test_to_a_non_member_a_study_does_not_exist(addresses, run):
    clients = clients_of(ensure_user("outsider"))
    before = everything_stored()
    for address in addresses:
        if "/users/" in address and "/link-queries/" not in address:
            assert answers(clients, address) <= {403, 405}, address
        elif addresses[address]:
            assert answers(clients, address) <= {404, 405}, address
    api = clients[1]
    assert {api.get(f"/api/v1/{name}/").json()["count"] for name in LISTS} == {0}
    assert adding_data(api, run.study_id) == {404}
    assert api.post("/api/v1/scenarios/", {"study": run.study_id}).status_code == 404
    assert api.post("/api/v1/runs/", {"scenario": run.scenario_id}).status_code == 404
    assert api.post("/api/v1/link-queries/", {"run": run.pk, "links": ["a"]}).status_code == 404
    assert everything_stored() == before


def test_a_viewer_reads_and_changes_nothing(addresses, run):
    set_member(run.study, ensure_user("viewer").username, "viewer")
    clients = clients_of(ensure_user("viewer"))
    before = everything_stored()
    for address in filter(addresses.get, addresses):
        assert answers(clients, address, METHODS[1:]) <= {403, 404, 405}, address
    assert clients[1].post("/api/v1/runs/", {"scenario": run.scenario_id}).status_code == 403
    assert adding_data(clients[1], run.study_id) == {403}
    assert everything_stored() == before
    for address in (f"/runs/{run.pk}/", f"/scenarios/{run.scenario_id}/", f"/api/v1/runs/{run.pk}/od.csv"):
        assert answers(clients, address, ["get"]) == {200}


def test_the_owner_can_open_every_route(addresses, owner):
    clients = clients_of(change_user(owner, is_staff=True))
    for address in addresses:
        # These flows are no document, and this study has no network.
        unfit = address.startswith("/api/") and address.endswith(("/document/", "/network/", "/traffic/"))
        assert answers(clients, address, ["get"]) <= ({400} if unfit else {200, 405}), address


def test_an_editor_cannot_manage_the_study(study):
    editor = set_member(study, ensure_user("editor").username, "editor").user
    api = api_client(editor)
    assert api.post("/api/v1/scenarios/", {"study": study.pk}).status_code == 201
    assert api.post(f"/api/v1/studies/{study.pk}/members/", {"username": "editor", "role": "owner"}).status_code == 403
    assert api.delete(f"/api/v1/studies/{study.pk}/").status_code == 403
    assert page_client(editor).post(f"/studies/{study.slug}/delete/").status_code == 403


def test_a_token_is_stored_hashed_and_can_be_revoked(api):
    made = api.post("/api/v1/tokens/", {"name": "script"}).json()
    assert made["token"] not in str(list(ApiToken.objects.values()))
    holder = Client(headers={"Authorization": f"Token {made['token']}"})
    assert holder.get("/api/v1/studies/").status_code == 200
    assert api.delete(f"/api/v1/tokens/{made['id']}/").status_code == 204
    assert holder.get("/api/v1/studies/").status_code == 401


def test_there_is_no_default_password_and_a_link_does_not_last(owner, monkeypatch):
    def lands_on(path):
        return Client().get(path).url

    link = sign_in_path(owner)
    assert not owner.has_usable_password()
    assert (lands_on(link), lands_on(link[:-3] + "xx/")) == ("/", "/sign-in/")

    secret = "correct horse battery"
    page_client(owner).post("/account/", {"action": "password", "new_password1": secret, "new_password2": secret})
    assert Client().post("/sign-in/", {"username": "owner", "password": secret}).url == "/"
    assert lands_on(link) == "/sign-in/"

    owner.refresh_from_db()
    monkeypatch.setattr(services, "LINK_LIFETIME", timedelta(seconds=-1))
    assert lands_on(sign_in_path(owner)) == "/sign-in/"
