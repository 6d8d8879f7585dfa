"""Uploaded files into and out of PostgreSQL, a part at a time."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from django.core.files.uploadedfile import UploadedFile

from dss.formats import limits
from dss.uploads.models import StoredFile
from dss.web.uploads import too_large
from dss.zoning.models import Study
from models_core.errors import FreightcastError, InputError, Problem
from models_core.monitor import Progress, no_progress

PART_BYTES = 8 * 2**20

_codec = pa.Codec("zstd", compression_level=1)


def keep_file(file: "UploadedFile[Any]", study: Study | None) -> StoredFile:
    if (file.size or 0) > limits.MAX_UPLOAD_BYTES:
        raise InputError(Problem(too_large(), file.name))
    stored, digest = StoredFile.objects.create(study=study, size=file.size or 0), hashlib.sha256()
    for position, piece in enumerate(iter(partial(file.read, PART_BYTES), b"")):
        digest.update(piece)
        stored.parts.create(position=position, size=len(piece), data=_codec.compress(piece, asbytes=True))
    stored.checksum = digest.hexdigest()
    stored.save()
    return stored


@contextmanager
def fetched(stored: StoredFile | None, progress: Progress = no_progress) -> Iterator[Path]:
    """The file on this machine's disk, alone in a folder that goes afterwards."""
    if stored is None:
        raise FreightcastError("The uploaded file is no longer kept. Upload it again.")
    with tempfile.TemporaryDirectory(prefix="freightcast-upload-") as folder:
        path, digest = Path(folder) / "upload", hashlib.sha256()
        with path.open("wb") as copy:
            for size, data in stored.parts.order_by("position").values_list("size", "data").iterator(chunk_size=1):
                progress(copy.tell() / stored.size, "Fetching the file")
                piece = _codec.decompress(data, decompressed_size=size)
                digest.update(piece)
                copy.write(piece)
        if digest.hexdigest() != stored.checksum:
            raise FreightcastError("The uploaded file fails its checksum. Upload it again.")
        yield path
