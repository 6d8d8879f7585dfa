"""Every line that is logged during a job names the job."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_current: ContextVar[str] = ContextVar("job", default="")


@contextmanager
def logging_for(job_name: str) -> Iterator[None]:
    token = _current.set(f"[{job_name}] ")
    try:
        yield
    finally:
        _current.reset(token)


def name_the_job(record: logging.LogRecord) -> bool:
    record.job = _current.get()
    return True
