"""The administrators' page."""

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from dss.accounts.administration import add_user, change_user, require_administrator, reset_access
from dss.accounts.services import sign_in_link
from dss.web.errors import ConflictError
from dss.web.forms import PlainForm
from models_core.errors import InputError

CHANGES = {
    "disable": ({"is_active": False}, "is disabled"),
    "enable": ({"is_active": True}, "is enabled"),
    "promote": ({"is_staff": True}, "is now an administrator"),
    "demote": ({"is_staff": False}, "is no longer an administrator"),
}


class UserForm(PlainForm):
    username = forms.CharField(max_length=150, label="User name", help_text="Letters, digits and @ . + - _")
    is_administrator = forms.BooleanField(required=False, label="Administrator: may manage users")


@never_cache
def users(request: HttpRequest) -> HttpResponse:
    require_administrator(request)
    form = UserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return _page(request, UserForm(), add_user(**form.cleaned_data))
        except (InputError, ConflictError) as error:
            form.add_error("username", str(error))
    return _page(request, form)


@require_POST
def user_change(request: HttpRequest, pk: int) -> HttpResponse:
    require_administrator(request)
    user = get_object_or_404(User, pk=pk)
    if request.POST.get("action") not in CHANGES:
        raise Http404
    flags, outcome = CHANGES[request.POST["action"]]
    messages.success(request, f"{change_user(user, **flags).username} {outcome}.")
    return redirect("studies" if user == request.user else "users")


@never_cache
def user_reset(request: HttpRequest, pk: int) -> HttpResponse:
    require_administrator(request)
    user = get_object_or_404(User, pk=pk)
    if request.method != "POST":
        return render(request, "accounts/reset.html", {"person": user})
    return _page(request, UserForm(), reset_access(user))


def _page(request: HttpRequest, form: UserForm, invited: User | None = None) -> HttpResponse:
    context = {"form": form, "people": User.objects.order_by("username"), "invited": invited}
    return render(request, "accounts/users.html", context | {"link": invited and sign_in_link(request, invited)})
