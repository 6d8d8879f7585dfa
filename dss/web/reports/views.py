"""The route that sends a report."""

from django.http import HttpResponseBase
from django.shortcuts import render as render_page
from django.urls import URLPattern, path, register_converter
from django.urls.converters import StringConverter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from dss.web.api import DownloadView, RefusalSerializer, download
from dss.web.reports.content import Report
from dss.web.reports.formats import REPORT_TYPES, render
from dss.web.reports.printing import PrintError


class ReportType(StringConverter):
    regex = "|".join(REPORT_TYPES)


register_converter(ReportType, "report")


class ReportView(DownloadView):
    """A subclass gives `noun`, which starts the file's name, and `report`, which must check the user's access."""

    noun: str

    def report(self, request: Request, pk: int) -> Report:
        raise NotImplementedError

    @classmethod
    def route(cls, collection: str, name: str) -> URLPattern:
        return path(f"{collection}/<int:pk>/report.<report:report_type>", cls.as_view(), name=name)

    @extend_schema(
        description="The report, as one HTML file that opens offline, as PDF or as a workbook. "
        "A PDF is answered with 503 if the server has no Chrome, Chromium or Edge to print it.",
        parameters=[OpenApiParameter("report_type", str, "path", enum=list(REPORT_TYPES))],
        responses={(200, "*/*"): OpenApiTypes.BINARY, 409: RefusalSerializer, 503: RefusalSerializer},
    )
    def get(self, request: Request, pk: int, report_type: str = "html") -> HttpResponseBase:
        try:
            content = render(self.report(request, pk), report_type)
        except PrintError as error:
            if "text/html" in request.headers.get("Accept", ""):
                return render_page(request._request, "refused.html", {"reasons": [str(error)]}, status=503)
            return Response({"detail": str(error)}, status=503)
        title = f"{self.noun} {pk} report"
        return download(title, report_type, REPORT_TYPES[report_type], lambda file: file.write(content))
