"""A lock that holds across processes and machines, and goes with its holder."""

import hashlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import connection


@contextmanager
def database_lock(name: str, while_waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    while not _call("SELECT pg_try_advisory_lock(%s)", key):
        while_waiting()
        time.sleep(0.1)
    try:
        yield
    finally:
        _call("SELECT pg_advisory_unlock(%s)", key)


def _call(statement: str, key: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(statement, [key])
        return cursor.fetchone()[0]
