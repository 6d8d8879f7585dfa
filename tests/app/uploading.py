"""Uploads by REST, with the worker's part done in the test's own process."""

import html
import json
import re

from django.core.files.uploadedfile import SimpleUploadedFile

from dss.uploads.models import UploadJob
from tests.app.conftest import worked


def file_of(content, name="file.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def finished(api, response):
    assert response.status_code == 202, response.json()
    worked(UploadJob.objects.get(upload=response.json()["id"]))
    upload = api.get(response["Location"]).json()
    assert upload["status"] == "succeeded", upload["error"]
    return upload


def checked(api, study_id, content, name="file.csv", **plan):
    body = {"study": study_id, "file": file_of(content, name), "plan": json.dumps(plan)}
    return finished(api, api.post("/api/v1/uploads/", body, format="multipart"))


def store(api, upload, **provenance):
    return finished(api, api.post(f"/api/v1/uploads/{upload['id']}/store/", provenance))


def uploaded(api, study_id, content, name="file.csv", **plan):
    return store(api, checked(api, study_id, content, name, **plan))["stored"]


def current(study, kind):
    return study.datasets.get(kind=kind, is_current=True)


def rows(api, version):
    return api.get(f"/api/v1/datasets/{version.pk}/rows/").json()["results"]


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.content.decode())).split())


def initial_data(*forms):
    """What a browser sends for forms that are left as they came."""
    values = {field.html_name: field.value() for form in forms for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}
