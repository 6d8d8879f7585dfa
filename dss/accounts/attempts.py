"""The limit on guessing passwords and sign-in links."""

import math
import unicodedata

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from dss.web.rates import Allowance, client_address

WINDOW_S = 15 * 60
# A whole office may share one address.
USERS_AT_AN_ADDRESS = 5


class Attempt:
    """Counted before the password is looked at, so that guesses sent at once cannot pass the limit together."""

    def __init__(self, request: HttpRequest, username: str | None = None) -> None:
        most = settings.SIGN_IN_FAILURES
        self._request = request
        self._allowances = [Allowance(f"sign-in from {client_address(request)}", most * USERS_AT_AN_ADDRESS, WINDOW_S)]
        if username is not None:
            # As the sign-in form reads it, or each spelling would have an allowance of its own.
            name = unicodedata.normalize("NFKC", username).strip()
            self._allowances.append(Allowance(f"sign-in as {name}", most, WINDOW_S))
        self.wait_s = next(filter(None, (allowance.spend() for allowance in self._allowances)), 0)

    def succeeded(self) -> None:
        """Only failures count."""
        for allowance in self._allowances:
            allowance.refund()

    def refusal(self) -> HttpResponse:
        context = {"minutes": math.ceil(self.wait_s / 60)}
        response = render(self._request, "accounts/too_many_attempts.html", context, status=429)
        response["Retry-After"] = self.wait_s
        return response
