from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile


def uploaded_content(file: "UploadedFile[Any]") -> tuple[bytes | Path, str]:
    """The content and the name. A large upload is already on disk, and stays there."""
    content = Path(file.temporary_file_path()) if isinstance(file, TemporaryUploadedFile) else file.read()
    return content, file.name or "upload"
