"""Every change of a job's status, each one a conditional update so that racing processes cannot both win."""

import logging
import threading
from datetime import timedelta
from time import monotonic
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from dss.jobs.models import ACTIVE, Job, Status
from dss.jobs.queue import app
from models_core.errors import FreightcastError

MAX_ATTEMPTS = 3
MAX_REMINDERS = 12
HEARTBEAT_S = 0.3

logger = logging.getLogger(__name__)


class _Withdrawn(BaseException):
    """The job was cancelled or given to another worker. Not an Exception, so that no handler in the work hides it."""


def enqueue(job: Job) -> None:
    """Wake a worker once the job is committed. If the broker is down, the sweep sends the message later."""
    transaction.on_commit(lambda: execute.delay(job._meta.label, job.pk), robust=True)


def cancel(job: Job) -> bool:
    """False if the job had already ended."""
    cancelled = _rows(job).filter(status__in=ACTIVE).update(status=Status.CANCELLED, step="", finished_at=Now())
    job.refresh_from_db()
    return bool(cancelled)


@app.task(name="freightcast.execute")
def execute(label: str, job_id: int) -> None:
    """Claim the job, do it, and publish it. A message that comes twice, or late, finds nothing to claim."""
    job = apps.get_model(label)._default_manager.filter(pk=job_id, status=Status.QUEUED).first()
    if job is None or not _rows(job).filter(status=Status.QUEUED, attempts=job.attempts).update(
        status=Status.RUNNING, attempts=job.attempts + 1, step="Starting", started_at=Now(), heard_at=Now()
    ):
        return
    claim = _rows(job).filter(status=Status.RUNNING, attempts=job.attempts + 1)
    try:
        with _Heartbeat(claim) as heartbeat:
            publish = job.work(heartbeat.report)
            heartbeat.report(0.95, "Storing the results")
            with transaction.atomic():
                if not claim.update(status=Status.SUCCEEDED, progress=1, step="", **publish(), finished_at=Now()):
                    raise _Withdrawn
    except _Withdrawn:
        logger.info("%s %s was withdrawn from this worker", label, job_id)
    except FreightcastError as error:
        _fail(claim, str(error))
    except MemoryError:
        _fail(claim, "The worker ran out of memory.")
    except (OperationalError, InterfaceError):
        logger.exception("%s %s lost its database connection; the sweep will retry it", label, job_id)
    except Exception as error:
        logger.exception("%s %s failed", label, job_id)
        _fail(claim, f"Freightcast met a fault of its own ({type(error).__name__}). The worker's log has the details.")


def sweep() -> None:
    """Recover the jobs whose worker died or whose message was lost. Safe to call from several processes."""
    silence = timedelta(seconds=settings.JOB_SILENCE_LIMIT_S)
    for model in apps.get_models():
        if not issubclass(model, Job):
            continue
        jobs = model._default_manager
        silent = jobs.filter(status=Status.RUNNING, heard_at__lt=Now() - silence)
        _fail(silent.filter(heard_at__gt=F("started_at") + timedelta(seconds=settings.JOB_TIME_LIMIT_S)), _overtime())
        _fail(
            silent.filter(attempts__gte=MAX_ATTEMPTS),
            f"Its worker stopped without a word {MAX_ATTEMPTS} times. It may have run out of memory.",
        )
        for job in silent.only("pk"):
            _wake(job, silent, status=Status.QUEUED, progress=0, reminders=0, step="Its worker stopped; trying again")

        for job in jobs.filter(status=Status.QUEUED).only("reminders"):
            # The wait doubles, since a long queue looks just like a lost message.
            overdue = jobs.filter(status=Status.QUEUED, heard_at__lt=Now() - silence * 2**job.reminders)
            if job.reminders < MAX_REMINDERS:
                _wake(job, overdue, reminders=job.reminders + 1)
            else:
                _fail(overdue.filter(pk=job.pk), "No worker took it up. Check that a worker is running.")


def _rows(job: Job) -> QuerySet[Job]:
    return type(job)._default_manager.filter(pk=job.pk)


def _wake(job: Job, still: QuerySet[Job], **fields: Any) -> None:
    if still.filter(pk=job.pk).update(heard_at=Now(), **fields):
        enqueue(job)


def _fail(jobs: QuerySet[Job], reason: str) -> None:
    jobs.update(status=Status.FAILED, error=reason, step="", finished_at=Now())


def _overtime() -> str:
    return f"It was stopped at the time limit of {settings.JOB_TIME_LIMIT_S:g} s."


class _Heartbeat:
    """Writes progress from a thread of its own, so that a long step never looks like a dead worker."""

    def __init__(self, claim: QuerySet[Job]) -> None:
        self._claim = claim
        self._latest = (0.0, "Starting")
        self._deadline = monotonic() + settings.JOB_TIME_LIMIT_S
        self._finished, self._withdrawn = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> "_Heartbeat":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._finished.set()
        self._thread.join()

    def report(self, fraction: float, step: str) -> None:
        if self._withdrawn.is_set():
            raise _Withdrawn
        if monotonic() > self._deadline:
            raise FreightcastError(_overtime())
        self._latest = (max(fraction, self._latest[0]), step)

    def _beat(self) -> None:
        while not self._finished.wait(HEARTBEAT_S):
            fraction, step = self._latest
            try:
                if not self._claim.update(progress=fraction, step=step, heard_at=Now()):
                    self._withdrawn.set()
            except (DatabaseError, InterfaceError):
                connection.close()
        connection.close()
