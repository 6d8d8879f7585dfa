"""Who may see and change what. Every page and route finds its objects through here."""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.shortcuts import get_object_or_404

from dss.accounts.services import signed_in
from dss.zoning.models import Member, Role, Study

InStudy = TypeVar("InStudy", bound=Model)

READING_METHODS = ("GET", "HEAD", "OPTIONS")


def visible(request: Any, objects: QuerySet[InStudy]) -> QuerySet[InStudy]:
    """Studies, or objects with a `study`, of which the user is a member."""
    path = "members__user" if objects.model is Study else "study__members__user"
    return objects.filter(**{path: signed_in(request)})


def fetch(request: Any, objects: QuerySet[InStudy], role: Role | None = None, **lookup: Any) -> InStudy:
    """One object. To a non-member it does not exist; a member below `role` is refused.

    The role defaults to viewer for reading and editor for all else. The membership is left on `request.member`.
    """
    found = get_object_or_404(visible(request, objects), **lookup)
    study_id = found.pk if isinstance(found, Study) else found.study_id  # type: ignore[attr-defined]
    request.member = get_object_or_404(Member, study_id=study_id, user=signed_in(request))
    role = role or (Role.VIEWER if request.method in READING_METHODS else Role.EDITOR)
    if not request.member.has_role(role):
        raise PermissionDenied(f"This needs the {role} role in the study; yours is {request.member.role}.")
    return found


def fetch_study(request: Any, role: Role | None = None, **lookup: Any) -> Study:
    return fetch(request, Study.objects.all(), role, **lookup)
