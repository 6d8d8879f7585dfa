"""What the pages of a study's data share."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from dss.datasets.versions import still_needed
from dss.formats.study.intake.plan import UPLOAD_TITLES
from dss.formats.study.kinds import DATASET_TITLES, TABLE_KINDS
from dss.formats.study.revision import MisfitError
from dss.web.forms import PlainForm
from dss.web.uploads import FileInput
from dss.zoning.models import Study


class FileForm(PlainForm):
    file = forms.FileField(label="File", max_length=255, widget=FileInput)
    kind = forms.ChoiceField(
        choices=[("", "Work it out from the file"), *UPLOAD_TITLES.items()], label="The file holds", required=False
    )


def needs_context(study: Study) -> dict[str, Any]:
    """For the list of what a study still needs, and the form that uploads it."""
    needed = [TABLE_KINDS[kind] for kind in still_needed(study) if kind in TABLE_KINDS]
    needs = [
        {
            "kind": kind,
            "columns": [column.name for column in kind.columns if not column.optional],
            "stand_in": DATASET_TITLES.get(kind.stand_in or ""),
        }
        for kind in needed
    ]
    return {"needs": needs, "file_form": FileForm()}


def unless_misfits(request: HttpRequest, study: Study, change: Callable[[list[str]], HttpResponse]) -> HttpResponse:
    """Make the change; if other datasets would no longer fit, ask whether to remove them with it."""
    try:
        return change(request.POST.getlist("remove"))
    except MisfitError as error:
        context = {
            "study": study,
            "tab": "data",
            "misfits": [
                {"kind": kind, "title": DATASET_TITLES[kind], "problems": found}
                for kind, found in error.misfits.items()
            ],
            "sent": [
                (name, value)
                for name, values in request.POST.lists()
                for value in values
                if name != "csrfmiddlewaretoken"
            ],
        }
        return render(request, "datasets/misfits.html", context, status=409)
