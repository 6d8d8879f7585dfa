"""What a web server keeps in memory between requests: only things whose key names all that they are made from."""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

Value = TypeVar("Value")


@dataclass
class _Place:
    lock: threading.Lock = field(default_factory=threading.Lock)
    value: Any = None


class Memo(Generic[Value]):
    """The `size` values used last. Of several threads that ask for a new one, one makes it while the others wait."""

    is_on = False
    """Only in a web server: a worker's memory belongs to its job."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._places: OrderedDict[Hashable, _Place] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if not Memo.is_on:
            return make()
        with self._lock:
            place = self._places.setdefault(key, _Place())
            self._places.move_to_end(key)
            if len(self._places) > self._size:
                self._places.popitem(last=False)
        with place.lock:
            if place.value is None:
                place.value = make()
            return place.value


_parts = Memo[str](32)
_TOKEN_MARK = secrets.token_hex(32)


def kept_html(request: Any, template: str, key: Hashable, context: Callable[[], dict[str, Any]]) -> SafeString:
    """A part of a page that all of a study's members share. Of the reader it may know only whether they can edit."""
    can_edit = request.member.can_edit
    reader = {"request": {"member": {"can_edit": can_edit}}, "csrf_token": _TOKEN_MARK}
    html = _parts.get((template, key, can_edit), lambda: render_to_string(template, context() | reader))
    return SafeString(html.replace(_TOKEN_MARK, get_token(request)))
