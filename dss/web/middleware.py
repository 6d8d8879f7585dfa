from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from dss.web.errors import ConflictError
from models_core.errors import InputError

View = Callable[[HttpRequest], HttpResponse]

# Plotly and Swagger UI set styles inline and draw data: and blob: images.
POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'"


def content_security_policy(get_response: View) -> View:
    """Have the browser refuse other hosts and inline scripts, whatever a page comes to hold."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


class ExplainRefusals(MiddlewareMixin):
    """A refusal that no form showed becomes a page that gives the reason."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, InputError | ConflictError):
            return None
        status = 409 if isinstance(error, ConflictError) else 400
        return render(request, "refused.html", {"reasons": str(error).splitlines()}, status=status)
