from django import forms
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from dss.accounts.services import issue_token, signed_in, user_of_link
from dss.web.forms import PlainForm


class TokenForm(PlainForm):
    name = forms.CharField(max_length=100, label="What is it for?")


@login_not_required
def sign_in_by_link(request: HttpRequest, code: str) -> HttpResponse:
    user = user_of_link(code)
    if user is None:
        messages.error(request, "That sign-in link has expired. Start Freightcast again for a new one.")
        return redirect("sign-in")
    login(request, user)
    return redirect("studies")


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, action, new_token = signed_in(request), request.POST.get("action"), None
    password_type = PasswordChangeForm if user.has_usable_password() else SetPasswordForm
    password_form = password_type(user, request.POST if action == "password" else None, label_suffix="")
    token_form = TokenForm(request.POST if action == "token" else None)
    if password_form.is_valid():
        update_session_auth_hash(request, password_form.save())
        messages.success(request, "Your password is set.")
        return redirect("account")
    if token_form.is_valid():
        new_token, token_form = issue_token(user, token_form.cleaned_data["name"])[1], TokenForm()
    context = {"password_form": password_form, "token_form": token_form, "new_token": new_token}
    return render(request, "accounts/account.html", context | {"tokens": user.api_tokens.all()})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(signed_in(request).api_tokens, pk=pk).delete()
    messages.success(request, "The token is revoked.")
    return redirect("account")
