"""Users, their API tokens and their sign-in links."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any, cast

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
from django.core import signing
from django.core.exceptions import ValidationError
from django.urls import reverse

from dss.accounts.models import ApiToken
from models_core.errors import InputError

LOCAL_USERNAME = "local"
LINK_LIFETIME = timedelta(hours=12)
_LINK_SALT = "freightcast.sign-in"


def signed_in(request: Any) -> User:
    """The user of a request that has passed the sign-in check."""
    return cast(User, request.user)


def ensure_user(username: str = LOCAL_USERNAME) -> User:
    return find_or_add_user(username)[0]


def find_or_add_user(username: str) -> tuple[User, bool]:
    """The user, and whether they are new. A new user has no password, and gets in by a link."""
    username = User.normalize_username(username)
    try:
        User._meta.get_field("username").clean(username, None)
    except ValidationError as error:
        raise InputError(f"{username!r} cannot be a user name. {' '.join(error.messages)}") from None
    defaults = {"password": make_password(None), "is_staff": username == LOCAL_USERNAME}
    return User.objects.get_or_create(username=username, defaults=defaults)


def user_named(username: str) -> User:
    user = User.objects.filter(username=User.normalize_username(username)).first()
    if user is None:
        raise InputError(f"there is no user {username!r}")
    return user


def issue_token(user: User, name: str) -> tuple[ApiToken, str]:
    """The stored row, and the token itself, which cannot be had again."""
    token = secrets.token_hex(32)
    return ApiToken.objects.create(user=user, name=name, digest=_digest(token)), token


def find_token(token: str) -> ApiToken | None:
    return ApiToken.objects.select_related("user").filter(digest=_digest(token), user__is_active=True).first()


def sign_in_path(user: User) -> str:
    """A link that works for LINK_LIFETIME, or until the user's password changes."""
    return reverse("sign-in-link", args=[signing.dumps([user.pk, user.get_session_auth_hash()[:16]], salt=_LINK_SALT)])


def sign_in_link(request: Any, user: User) -> str:
    return request.build_absolute_uri(settings.SITE_URL + sign_in_path(user))


def user_of_link(code: str) -> User | None:
    try:
        user_id, password_mark = signing.loads(code, salt=_LINK_SALT, max_age=LINK_LIFETIME)
    except signing.BadSignature:
        return None
    user = User.objects.filter(pk=user_id, is_active=True).first()
    return user if user and user.get_session_auth_hash().startswith(password_mark) else None


def forget_old_sessions() -> None:
    SessionStore.clear_expired()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
