from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from dss.accounts.services import signed_in
from dss.formats.study.folder import read_study_zip
from dss.web.api import RefusalSerializer, validated
from dss.web.uploads import uploaded_content
from dss.zoning.api import MembersOnlyViewSet
from dss.zoning.models import Role, Study
from scenarios.studies import delete_study, store_study, trade_models_for


class StudySerializer(serializers.ModelSerializer[Study]):
    class Meta:
        model = Study
        fields = ["id", "slug", "name", "description", "base_year", "created_at"]


class StudyFilter(serializers.Serializer[Any]):
    slug = serializers.SlugField(required=False)


class StudyZipSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="A zip of a study folder.")


class TradeModelSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    lacks = serializers.ListField(child=serializers.CharField(), help_text="Empty if the study can feed it.")


class StudyViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, MembersOnlyViewSet[Study]):
    """The studies of which you are a member."""

    queryset = Study.objects.all()
    serializer_class = StudySerializer
    list_filter = StudyFilter
    parser_classes = [MultiPartParser]

    @extend_schema(request=StudyZipSerializer, responses={201: StudySerializer, 400: RefusalSerializer})
    def create(self, request: Request) -> Response:
        """Upload a study. If anything in it is wrong, nothing is stored."""
        folder = read_study_zip(*uploaded_content(validated(StudyZipSerializer, request.data)["file"]))
        return Response(StudySerializer(store_study(folder, signed_in(request))).data, status=201)

    def destroy(self, request: Request, pk: int) -> Response:
        """Delete the study with all its data, scenarios and runs. For owners."""
        delete_study(self.get_object(Role.OWNER))
        return Response(status=204)

    @extend_schema(responses=TradeModelSerializer(many=True))
    @action(detail=True, url_path="trade-models", pagination_class=None)
    def trade_models(self, request: Request, pk: int) -> Response:
        """The trade models, and what this study lacks for each."""
        return Response(trade_models_for(self.get_object()))
