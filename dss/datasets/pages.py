from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from dss.datasets.models import DatasetVersion
from dss.datasets.rows import DatasetRows
from dss.datasets.versions import CONTENT_FIELDS, current_versions, in_order
from dss.formats.study.kinds import TABLE_KINDS, Column
from dss.zoning.access import fetch, fetch_study

ROWS_PER_PAGE = 50


def data(request: HttpRequest, slug: str) -> HttpResponse:
    study = fetch_study(request, slug=slug)
    versions = in_order(current_versions(study).defer(*CONTENT_FIELDS))
    parameters = [version for version in versions if version.is_table and TABLE_KINDS[version.kind].is_parameters]
    sections = {"Data": [version for version in versions if version not in parameters], "Parameter sets": parameters}
    return render(request, "datasets/list.html", {"study": study, "tab": "data", "sections": sections})


def dataset(request: HttpRequest, pk: int) -> HttpResponse:
    version = fetch(request, DatasetVersion.objects.select_related("study", "matrix"), pk=pk)
    context = {"study": version.study, "tab": "data", "dataset": version}
    if version.is_table:
        rows = DatasetRows(version)
        described = {column.name: column for column in TABLE_KINDS[version.kind].columns}
        context["columns"] = [described.get(name, Column(name, "", "any")) for name in rows.columns]
        context["page"] = Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "datasets/detail.html", context)
