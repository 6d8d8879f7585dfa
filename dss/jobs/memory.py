"""How much memory a job has taken, and how much it may take."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil
from django.conf import settings

MB = 2**20
DEFAULT_SHARE = 0.8
CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def limit_mb() -> float:
    """By default, short of the point at which the kernel would kill the worker without a word."""
    if settings.JOB_MEMORY_LIMIT_MB:
        return settings.JOB_MEMORY_LIMIT_MB
    available = psutil.virtual_memory().total
    # Outside a container the file is absent, or says "max".
    with suppress(OSError, ValueError):
        available = min(available, int(CONTAINER_LIMIT.read_text()))
    return round(DEFAULT_SHARE * available / MB)


def peak_mb() -> float:
    """The most that this process has held, so that a spike between two looks is not missed."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / MB
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / MB
