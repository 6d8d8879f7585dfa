from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from dss.datasets.models import DatasetVersion
from dss.datasets.rows import DatasetRows, write_version
from dss.datasets.versions import CONTENT_FIELDS
from dss.formats.study.kinds import DATASET_TITLES
from dss.formats.writing import CONTENT_TYPES
from dss.web.api import DownloadView, download
from dss.zoning.access import fetch
from dss.zoning.api import MembersOnlyViewSet, StudyFilter
from models_core.errors import InputError


class DatasetSerializer(serializers.ModelSerializer[DatasetVersion]):
    class Meta:
        model = DatasetVersion
        fields = [
            *("id", "study", "kind", "title", "version", "is_current", "content_hash", "row_count", "file_name"),
            *("source", "licence", "status", "notes", "warnings", "created_at"),
        ]


class DatasetFilter(StudyFilter):
    kind = serializers.ChoiceField(list(DATASET_TITLES), required=False)
    is_current = serializers.ChoiceField(["true", "false"], required=False)

    def validate_is_current(self, text: str) -> bool:
        return text == "true"


class RowsSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = serializers.ListField(child=serializers.DictField())


@extend_schema_view(list=extend_schema(parameters=[DatasetFilter]))
class DatasetViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, MembersOnlyViewSet[DatasetVersion]):
    """Each version of each dataset and parameter set."""

    queryset = DatasetVersion.objects.defer(*CONTENT_FIELDS)
    serializer_class = DatasetSerializer
    list_filter = DatasetFilter

    @extend_schema(
        parameters=[OpenApiParameter("page", int), OpenApiParameter("page_size", int)], responses=RowsSerializer
    )
    @action(detail=True)
    def rows(self, request: Request, pk: int) -> Response:
        """The rows of a table or matrix, in long form."""
        rows = DatasetRows(self.get_object())
        page = self.paginate_queryset(rows) or []
        return self.get_paginated_response([dict(zip(rows.columns, row, strict=True)) for row in page])

    @extend_schema(responses={200: OpenApiTypes.OBJECT})
    @action(detail=True)
    def document(self, request: Request, pk: int) -> Response:
        """The settings, or the shapes as GeoJSON."""
        version = self.get_object()
        if version.is_table:
            raise InputError(f"{version.kind} is a table; ask for its rows")
        return Response(version.document)


class DatasetDownload(DownloadView):
    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int, suffix: str) -> FileResponse:
        """A table as csv, xlsx or parquet; a matrix also as omx."""
        version = fetch(request, DatasetVersion.objects.select_related("study", "matrix"), pk=pk)
        title = f"{version.study.slug}-{version.kind}-v{version.version}"
        return download(title, suffix, CONTENT_TYPES[suffix], lambda file: write_version(version, file, suffix))
