"""TOML and JSON documents, with the line on which each fault stands."""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from models_core.errors import InputError, Problem

MAX_DOCUMENT_BYTES = 2 * 2**20


@dataclass(frozen=True)
class Document:
    name: str
    text: str
    data: dict[str, Any]

    @contextmanager
    def locating_faults(self, *prefix: str) -> Iterator[None]:
        """Give this file's name and line to the problems raised inside. `prefix` is the path of what is checked."""
        try:
            yield
        except InputError as error:
            raise InputError(
                *(
                    p if p.file else replace(p, file=self.name, row=self._line((*prefix, *p.path)))
                    for p in error.problems
                )
            ) from None

    def _line(self, path: tuple[str | int, ...]) -> int | None:
        """Neither parser keeps positions, so look for the keys in the text. None when that is not certain."""
        start, end = -1, len(self.text)
        if len(path) > 1 and path[0] == "changes" and isinstance(path[1], int):
            starts = self._starts_of_changes()
            if len(starts) != len(self.data["changes"]):
                return None
            (start, end), path = [*starts, end][path[1] : path[1] + 2], path[2:]
        for key in path:
            pattern = re.compile(rf"""(?m)(?:^|[{{,.\[])\s*["']?({re.escape(str(key))})["']?\s*[=:.\]]""")
            if isinstance(key, str) and (found := pattern.search(self.text, max(start, 0), end)):
                start = found.start(1)
        return None if start < 0 else self.text.count("\n", 0, start) + 1

    def _starts_of_changes(self) -> list[int]:
        headers = [found.start(1) for found in re.finditer(r"(?m)^[ \t]*(\[\[)\s*changes\s*\]\]", self.text)]
        inline = re.finditer(r"""\{(?=[^{}]*\bkind\b)[^{}]*\}""", self.text)
        return headers or [found.start() for found in inline]


def read_document(content: bytes, name: str) -> Document:
    """JSON if it opens with a brace, otherwise TOML."""
    if len(content) > MAX_DOCUMENT_BYTES:
        raise InputError(Problem(f"the file is larger than the limit of {MAX_DOCUMENT_BYTES // 2**20} MB", name))
    text = _decode(content, name).replace("\r\n", "\n").replace("\r", "\n")
    try:
        is_json = text.lstrip().startswith("{")
        data = json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(Problem(f"not valid JSON: {error.msg}", name, error.lineno)) from None
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"\(at line (\d+), column \d+\)", str(error))
        raise InputError(Problem(f"not valid TOML: {error}", name, int(line[1]) if line else None)) from None
    except (ValueError, RecursionError) as error:
        raise InputError(Problem(f"cannot be read: {error}", name)) from None
    return Document(name, text, data)


def _decode(content: bytes, name: str) -> str:
    # JSON's own rule tells UTF-8, -16 and -32 apart, with or without a byte-order mark.
    for encoding in (json.detect_encoding(content), "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(Problem("the file is not text; save it as UTF-8", name))


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in items:
        if key in record:
            raise ValueError(f"the key {key!r} is given twice")
        record[key] = value
    return record
