"""Every route, and an object of each kind to fill it in with."""

import re

from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver

from computations.services import start_computation
from dss.accounts.services import issue_token
from dss.formats.study.correspondences import built_in_recodings
from dss.formats.study.intake.plan import Plan
from dss.plugins import modules_in
from dss.uploads.services import start_study_upload, start_upload
from dss.zoning.correspondences import store_correspondence
from tests.app.conftest import worked
from tests.studies import FILES

APPS = modules_in("tests.app.belongings").values()
USUAL_WORDS = {"int": 0, "suffix": "csv", "matrix": "od", "results": "impacts"}
OPEN_TO_ALL = ("/healthz", "/sign-in/")
ID_IN_ROUTE = r"([\w-]+)/<int:(?:\w*pk|study_id)>"


def routes(patterns=None, prefix="/"):
    """All but those that need no sign-in."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, route)
        elif not route.startswith(OPEN_TO_ALL):
            yield route


def flows_file():
    return SimpleUploadedFile("flows.csv", FILES["flows.csv"].encode())


class Belongings:
    """Beside a finished run, one of everything that its owner can have. `method` names a computation."""

    def __init__(self, run, owner, method):
        study = run.study
        self.ids = {
            "studies": study.pk,
            "members": study.members.get().pk,
            "datasets": study.datasets.get(kind="flows").pk,
            "uploads": worked(start_upload(study, flows_file(), Plan(), owner).job).upload_id,
            "study-uploads": start_study_upload(SimpleUploadedFile("a.zip", b"zip"), owner).pk,
            "zonings": study.zonings.create(name="Other", zone_count=0, shapes={"features": []}).pk,
            "correspondences": store_correspondence(study, built_in_recodings()["nstr_to_nst2007"], owner).pk,
            "scenarios": run.scenario_id,
            "runs": run.pk,
            "link-queries": run.link_queries.create(study=study, links=["a"], base_users=run.od, users=run.od).pk,
            "computations": worked(start_computation(study, method, {}, owner)).pk,
            "users": owner.pk,
            "tokens": issue_token(owner, "private")[0].pk,
        }
        self.words = {"slug": study.slug, "kind": "toll", "table": "flows", "method": method}
        for app in APPS:
            self.ids |= app.ids(run, owner)
            self.words |= app.WORDS

    def address(self, route):
        route = re.sub(ID_IN_ROUTE, lambda found: f"{found[1]}/{self.ids[found[1]]}", route)
        return re.sub(
            r"<(\w+):(\w+)>", lambda found: str(self.words.get(found[2], USUAL_WORDS.get(found[1], "road"))), route
        )

    def api_addresses(self):
        """By their paths as the OpenAPI schema writes them."""
        return {
            re.sub(r"<\w+:(\w+)>", r"{\1}", route).replace("{pk}", "{id}"): self.address(route)
            for route in routes()
            if route.startswith("/api/v1/")
        }


def our_models():
    return [model for model in apps.get_models() if not model.__module__.startswith("django.")]


def everything_stored(**filters):
    return {model: list(model.objects.filter(**filters).order_by("pk").values()) for model in our_models()}
