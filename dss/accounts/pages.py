from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from dss.accounts.attempts import Attempt
from dss.accounts.services import issue_token, signed_in, user_of_link
from dss.web.forms import PlainForm


class TokenForm(PlainForm):
    name = forms.CharField(max_length=100, label="What is it for?")


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"

    def post(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        self.attempt = Attempt(request, request.POST.get("username", ""))
        return self.attempt.refusal() if self.attempt.wait_s else super().post(request, *arguments, **options)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        self.attempt.succeeded()
        return super().form_valid(form)


@login_not_required
def sign_in_by_link(request: HttpRequest, code: str) -> HttpResponse:
    attempt = Attempt(request)
    if attempt.wait_s:
        return attempt.refusal()
    user = user_of_link(code)
    if user is None:
        messages.error(request, "That sign-in link has expired. Ask for a new one, or start Freightcast again.")
        return redirect("sign-in")
    attempt.succeeded()
    login(request, user)
    return redirect("studies")


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user, action, new_token = signed_in(request), request.POST.get("action"), None
    password_type = PasswordChangeForm if user.has_usable_password() else SetPasswordForm
    password_form = password_type(user, request.POST if action == "password" else None, label_suffix="")
    token_form = TokenForm(request.POST if action == "token" else None)
    if password_form.is_bound:
        attempt = Attempt(request, user.username)
        if attempt.wait_s:
            return attempt.refusal()
        if not password_form.has_error("old_password"):
            attempt.succeeded()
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
