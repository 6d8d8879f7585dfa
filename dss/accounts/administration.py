"""What administrators do to users. Pages, REST and the command line all come here."""

from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction

from dss.accounts.services import find_or_add_user, signed_in
from dss.web.errors import ConflictError


def require_administrator(request: Any) -> None:
    if not signed_in(request).is_staff:
        raise PermissionDenied("Only an administrator may manage users.")


@transaction.atomic
def add_user(username: str, is_administrator: bool = False) -> User:
    user, is_new = find_or_add_user(username)
    if not is_new:
        raise ConflictError(f"There is already a user {user.username!r}.")
    return change_user(user, is_staff=True) if is_administrator else user


@transaction.atomic
def change_user(user: User, **flags: bool) -> User:
    """Set `is_active` or `is_staff`. A disabled user's password, sessions, links and tokens are all refused."""
    administrators = User.objects.filter(is_staff=True, is_active=True)
    # Locked, or two administrators could each disable the other.
    before = list(administrators.select_for_update(no_key=True).order_by("pk"))
    User.objects.filter(pk=user.pk).update(**flags)
    if before and not administrators.exists():
        raise ConflictError("The site must keep an administrator. Make someone else one first.")
    user.refresh_from_db()
    return user


@transaction.atomic
def reset_access(user: User) -> User:
    """End the password, and with it the sessions and earlier links; and revoke the tokens."""
    user.set_unusable_password()
    user.save(update_fields=["password"])
    user.api_tokens.all().delete()
    return user
