"""A file that a worker or the sweep keeps touching while it is well, for `freightcast health` to look at."""

import time
from contextlib import suppress

from dss.environment import home

EVERY_S = 5
STALE_S = 60


def beat(role: str) -> None:
    # A read-only disk is no reason to stop working.
    with suppress(OSError):
        (home() / f"{role}.pulse").touch()


def is_fresh(role: str) -> bool:
    file = home() / f"{role}.pulse"
    return file.exists() and time.time() - file.stat().st_mtime < STALE_S
