from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from dss.accounts.services import signed_in
from dss.datasets.versions import core_study, current_versions, shapes_in
from dss.formats.study.folder import read_study_zip
from dss.web import charts
from dss.web.forms import PlainForm
from dss.web.numbers import quantity, scale_for
from dss.web.uploads import uploaded_content
from dss.zoning.access import fetch_study, visible
from dss.zoning.models import Role, Study
from models_core import study as core
from models_core.errors import InputError
from scenarios.studies import delete_study, store_study


class StudyZipForm(PlainForm):
    file = forms.FileField(label="Study zip", widget=forms.FileInput({"accept": ".zip"}))


def studies(request: HttpRequest) -> HttpResponse:
    form = StudyZipForm(request.POST, request.FILES) if request.method == "POST" else StudyZipForm()
    if form.is_valid():
        try:
            study = store_study(read_study_zip(*uploaded_content(form.cleaned_data["file"])), signed_in(request))
        except InputError as error:
            form.refuse(error)
        else:
            messages.success(request, "The study is loaded.")
            return redirect("study", study.slug)
    mine = visible(request, Study.objects.annotate(scenario_count=Count("scenarios", distinct=True))).order_by("-id")
    return render(request, "studies/list.html", {"studies": mine, "form": form})


def study(request: HttpRequest, slug: str) -> HttpResponse:
    study = fetch_study(request, slug=slug)
    versions = current_versions(study)
    inputs, totals = core_study(versions), versions.values_list("totals", flat=True).get(kind="flows")
    context = {
        "study": study,
        "tab": "overview",
        "inputs": inputs,
        "tonnes": totals["tonnes"],
        "map_figure": charts.zone_map(inputs.zones, shapes_in(versions), [_tonnes_layer(inputs, totals["by_zone"])]),
        "scenarios": study.scenarios.select_related("parent"),
    }
    if totals["by_mode"]:
        by_mode = [totals["by_mode"].get(mode, 0) for mode in inputs.modes]
        context["split_figure"] = charts.share_bars({"": by_mode}, inputs.modes, "tonnes")
    return render(request, "studies/overview.html", context)


def study_delete(request: HttpRequest, slug: str) -> HttpResponse:
    study = fetch_study(request, Role.OWNER, slug=slug)
    if request.method != "POST":
        consequence = "All its data, scenarios and runs go with it, for every member."
        return render(request, "confirm_delete.html", {"study": study, "name": study.name, "consequence": consequence})
    delete_study(study)
    messages.success(request, "The study is deleted.")
    return redirect("studies")


def _tonnes_layer(study: core.Study, by_zone: dict[str, float]) -> dict[str, Any]:
    tonnes = [by_zone.get(code, 0.0) for code in study.zones.codes]
    divisor, word = scale_for(max(tonnes))
    return {
        "name": "Tonnes sent and received",
        "values": [value / divisor for value in tonnes],
        "texts": [quantity(value, "t") for value in tonnes],
        "scale": charts.colour_axis(f"{word}tonnes".capitalize(), charts.LOW_TO_HIGH, 0, max(tonnes) / divisor or 1),
    }
