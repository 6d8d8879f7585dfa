"""The thread beside a running job: it writes the progress, and holds the job to its limits."""

import logging
import os
import threading
from collections.abc import Callable
from contextvars import copy_context
from time import monotonic

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.db.models import QuerySet
from django.db.models.functions import Now

from dss.jobs import memory
from dss.jobs.models import Job

HEARTBEAT_S = 0.3
OVERTIME_GRACE_S = 1
WITHDRAWN_GRACE_S = 10

logger = logging.getLogger(__name__)


class Withdrawn(BaseException):
    """The job has ended, or went to another worker. Not an Exception, so that no handler in the work hides it."""


def overtime() -> str:
    return f"It was stopped at the time limit of {settings.JOB_TIME_LIMIT_S:g} s."


class Heartbeat:
    """A thread of its own, so that a long step neither looks like a dead worker nor escapes the limits."""

    may_end_process = False
    """True in a pool's process, which the worker replaces. Elsewhere a job stops only when it reports."""

    def __init__(self, claim: QuerySet[Job], fail: Callable[[str], None]) -> None:
        self._claim, self._fail = claim, fail
        self._latest = (0.0, "Starting")
        self._deadline = monotonic() + settings.JOB_TIME_LIMIT_S
        self._limit_mb, self._earlier_peak_mb = memory.limit_mb(), memory.peak_mb()
        self._withdrawn_at: float | None = None
        self._finished = threading.Event()
        self._thread = threading.Thread(target=copy_context().run, args=[self._beat], daemon=True)

    def __enter__(self) -> "Heartbeat":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._finished.set()
        self._thread.join()

    def report(self, fraction: float, step: str) -> None:
        if self._withdrawn_at is not None or self._breach():
            raise Withdrawn
        self._latest = (max(fraction, self._latest[0]), step)

    def _breach(self) -> str:
        if self._is_over_memory():
            return (
                f"It was stopped at the memory limit of {self._limit_mb:,.0f} MB. "
                "Use a smaller study, or have FREIGHTCAST_MEMORY_LIMIT_MB raised."
            )
        return overtime() if monotonic() >= self._deadline else ""

    def _is_over_memory(self) -> bool:
        return memory.peak_mb() > max(self._limit_mb, self._earlier_peak_mb)

    def _beat(self) -> None:
        while not self._finished.wait(HEARTBEAT_S):
            fraction, step = self._latest
            self._enforce_limits()
            try:
                if not self._claim.update(progress=fraction, step=step, heard_at=Now()):
                    self._withdrawn_at = self._withdrawn_at or monotonic()
            except (DatabaseError, InterfaceError):
                connection.close()
            if self._withdrawn_at and monotonic() > self._withdrawn_at + WITHDRAWN_GRACE_S:
                self._end_process()
        self._enforce_limits()
        connection.close()

    def _enforce_limits(self) -> None:
        if reason := self._breach():
            try:
                self._fail(reason)
            except (DatabaseError, InterfaceError):
                connection.close()
            if self._is_over_memory() or not self._finished.wait(OVERTIME_GRACE_S):
                self._end_process()

    def _end_process(self) -> None:
        """Nothing else stops compiled code, or is sure to give memory back. PostgreSQL undoes what was half stored."""
        if self.may_end_process:
            logger.warning("Ending its process; the worker starts another.")
            os._exit(1)
