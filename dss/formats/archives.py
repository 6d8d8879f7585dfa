"""Unpack zip and gzip files in memory, within the limits."""

import gzip
import io
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from dss.formats import limits
from models_core.errors import InputError, Problem

_STEP_BYTES = 2**22
_ENCRYPTED_FLAG = 0x1
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def read_bytes(data: bytes | Path, name: str) -> bytes:
    """The content of a file, which is refused unread if it is over the upload limit."""
    try:
        _check_upload_size(data.stat().st_size if isinstance(data, Path) else len(data), name)
        return data.read_bytes() if isinstance(data, Path) else data
    except FileNotFoundError:
        raise InputError(Problem("there is no such file", name)) from None
    except OSError as error:
        raise InputError(Problem(f"the file cannot be opened: {error.strerror}", name)) from None


def read_gzip(data: bytes, name: str) -> bytes:
    """The content of a gzip file. Its stated size is not trusted."""
    allowed = limits.unpacked_bytes_allowed(len(data))
    content = io.BytesIO()
    with _refusing_damage("gzip file", name), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        while piece := stream.read(_STEP_BYTES):
            content.write(piece)
            if content.tell() > allowed:
                raise _too_large_unpacked(allowed, name)
    return content.getvalue()


def read_zip(data: bytes | Path, name: str) -> Mapping[str, bytes]:
    """The files of a zip by path, each unpacked when it is asked for. Folders and hidden files are left out."""
    content = read_bytes(data, name)
    # Counting the entries' signatures first spares building millions of them, whatever number the zip states.
    if content.count(b"PK\x01\x02") > 10 * limits.MAX_ARCHIVE_ENTRIES:
        raise _too_many_entries(name)
    with _refusing_damage("zip file", name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    entries = archive.infolist()
    if len(entries) > limits.MAX_ARCHIVE_ENTRIES:
        raise _too_many_entries(name)
    allowed = limits.unpacked_bytes_allowed(len(content))
    if sum(entry.file_size for entry in entries) > allowed:
        raise _too_large_unpacked(allowed, name)

    files: dict[str, zipfile.ZipInfo] = {}
    for entry in entries:
        parts = [part for part in entry.filename.split("/") if part not in ("", ".")]
        path = "/".join(parts)
        fault = _entry_fault(entry) or ("is there twice" if path in files else None)
        if fault:
            raise InputError(Problem(f"the entry {entry.orig_filename[:200]!r} {fault}", name))
        hidden = any(part.startswith(".") or part == "__MACOSX" for part in parts)
        if parts and not hidden and not entry.is_dir():
            files[path] = entry
    return _ZipFiles(archive, files, name)


def verify_zip(data: bytes, name: str) -> None:
    """Check that every entry of a zip that `read_zip` accepted, hidden ones too, unpacks as it states."""
    with _refusing_damage("zip file", name):
        if entry := zipfile.ZipFile(io.BytesIO(data)).testzip():
            raise zipfile.BadZipFile(f"{entry!r} fails its checksum")


class _ZipFiles(Mapping[str, bytes]):
    def __init__(self, archive: zipfile.ZipFile, files: dict[str, zipfile.ZipInfo], name: str) -> None:
        self._archive, self._files, self._name = archive, files, name

    def __getitem__(self, path: str) -> bytes:
        entry = self._files[path]
        content = io.BytesIO()
        # zipfile stops at the stated size, so an entry that understates it fails its checksum.
        with _refusing_damage(f"entry {path!r}", self._name), self._archive.open(entry) as stream:
            while piece := stream.read(_STEP_BYTES):
                content.write(piece)
        return content.getvalue()

    def __contains__(self, path: object) -> bool:
        return path in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def _entry_fault(entry: zipfile.ZipInfo) -> str | None:
    path = entry.orig_filename
    if path.startswith("/") or "\\" in path or ".." in path.split("/") or re.match(r"[A-Za-z]:", path):
        return "could leave its folder; zip the files again, with relative paths and forward slashes"
    if stat.S_ISLNK(entry.external_attr >> 16):
        return "is a link, which could leave its folder"
    if entry.flag_bits & _ENCRYPTED_FLAG:
        return "is encrypted; zip the files again without a password"
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without a bound on memory.
        return "is packed by an unusual method; zip the files again with the standard one (deflate)"
    return None


@contextmanager
def _refusing_damage(what: str, name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(Problem(f"the {what} is damaged or cut short ({error})", name)) from None


def _check_upload_size(size: int, name: str) -> None:
    if size > limits.MAX_UPLOAD_BYTES:
        limit = limits.size_in_words(limits.MAX_UPLOAD_BYTES)
        raise InputError(Problem(f"the file takes {limits.size_in_words(size)}; the limit is {limit}", name))


def _too_many_entries(name: str) -> InputError:
    return InputError(Problem(f"the zip file has more entries than the limit of {limits.MAX_ARCHIVE_ENTRIES:,}", name))


def _too_large_unpacked(allowed: int, name: str) -> InputError:
    scope = "" if allowed == limits.MAX_UNPACKED_BYTES else " for a file of its size"
    return InputError(Problem(f"unpacked, it is over the limit of {limits.size_in_words(allowed)}{scope}", name))
