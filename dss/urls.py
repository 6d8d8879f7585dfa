from django.contrib.auth.decorators import login_required
from django.urls import include, path, register_converter
from django.urls.converters import StringConverter
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from dss.accounts.api import TokenViewSet
from dss.datasets.api import DatasetDownload, DatasetViewSet
from dss.formats.writing import CONTENT_TYPES
from dss.web.health import healthz
from dss.zoning.api import MemberViewSet
from scenarios.api.runs import MatrixDownload, ReportDownload, RunViewSet, TotalsDownload
from scenarios.api.scenarios import ScenarioDownload, ScenarioViewSet
from scenarios.api.studies import StudyViewSet


class Suffix(StringConverter):
    regex = "|".join(CONTENT_TYPES)


class MatrixName(StringConverter):
    regex = "pc|od|base-pc|base-od"


register_converter(Suffix, "suffix")
register_converter(MatrixName, "matrix")

router = SimpleRouter(use_regex_path=False)
router.register("studies", StudyViewSet)
router.register("studies/<int:study_id>/members", MemberViewSet)
router.register("datasets", DatasetViewSet, "dataset")
router.register("scenarios", ScenarioViewSet)
router.register("runs", RunViewSet)
router.register("tokens", TokenViewSet, "token")

api = [
    *router.urls,
    path("datasets/<int:pk>/data.<suffix:suffix>", DatasetDownload.as_view(), name="dataset-download"),
    path("scenarios/<int:pk>/scenario.toml", ScenarioDownload.as_view(), name="scenario-download"),
    path("runs/<int:pk>/report.html", ReportDownload.as_view(), name="run-report"),
    path("runs/<int:pk>/totals.csv", TotalsDownload.as_view(), name="run-totals"),
    path("runs/<int:pk>/<matrix:matrix>.<suffix:suffix>", MatrixDownload.as_view(), name="run-matrix"),
]

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include((api, "api"))),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs/", login_required(SpectacularSwaggerSplitView.as_view(url_name="schema")), name="api-docs"),
    path("", include("dss.accounts.urls")),
    path("", include("dss.zoning.urls")),
    path("", include("dss.datasets.urls")),
    path("", include("scenarios.urls")),
]
