"""Files that come with a request."""

from pathlib import Path
from typing import Any

from django import forms
from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from dss.formats import limits
from dss.web.middleware import View

ROOM_FOR_THE_FORM = 2**20


def uploaded_content(file: "UploadedFile[Any]") -> tuple[bytes | Path, str]:
    """The content and the name. A large upload is already on disk, and stays there."""
    content = Path(file.temporary_file_path()) if isinstance(file, TemporaryUploadedFile) else file.read()
    return content, file.name or "upload"


def too_large() -> str:
    return f"The file is over the limit of {limits.size_in_words(limits.MAX_UPLOAD_BYTES)}. Zip it, or split it."


class FileInput(forms.FileInput):
    """Tells the browser the limit, so that a file beyond it is refused before it is sent."""

    def build_attrs(self, base_attrs: dict[str, Any], extra_attrs: dict[str, Any] | None = None) -> dict[str, Any]:
        limit = {"data-most-bytes": str(limits.MAX_UPLOAD_BYTES), "data-too-large": too_large()}
        return super().build_attrs(base_attrs, extra_attrs) | limit


def refuse_large_bodies(get_response: View) -> View:
    """By the stated length, before any of the body is read."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if not length.isdecimal() or float(length) <= limits.MAX_UPLOAD_BYTES + ROOM_FOR_THE_FORM:
            return get_response(request)
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": too_large()}, status=413)
        return render(request, "refused.html", {"reasons": [too_large()]}, status=413)

    return middleware
