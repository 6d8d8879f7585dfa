"""A Celery worker, as `freightcast worker` starts it."""

import logging
import os
import warnings
from typing import Any

from celery import bootsteps, signals
from django.db import connections

from dss.jobs import memory, pulse
from dss.jobs.heartbeat import Heartbeat
from dss.jobs.queue import app


class _Pulse(bootsteps.StartStopStep):
    """Beats for as long as the worker listens to the broker."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer: Any = None

    def start(self, parent: Any) -> None:
        pulse.beat("worker")
        self.timer = parent.timer.call_repeatedly(pulse.EVERY_S, pulse.beat, ["worker"])

    def stop(self, parent: Any) -> None:
        if self.timer:
            self.timer.cancel()


def _in_pool_process(**_: Any) -> None:
    Heartbeat.may_end_process = True


def _keep_our_logging(**_: Any) -> None:
    logging.captureWarnings(True)


def work(jobs: int) -> int:
    """Do `jobs` jobs at a time until told to stop, and return the exit status."""
    # Celery's warning against root is about pickle, which this application never accepts.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    signals.setup_logging.connect(_keep_our_logging)
    signals.worker_process_init.connect(_in_pool_process)
    app.conf.imports = ["dss.jobs.lifecycle", "scenarios.studies"]
    app.steps["consumer"].add(_Pulse)
    connections.close_all()
    worker = app.Worker(
        # Windows cannot fork.
        pool_cls="threads" if os.name == "nt" else "prefork",
        concurrency=jobs,
        # In kB. What one job leaves behind must not count against the next.
        max_memory_per_child=round(memory.limit_mb() * 1024 / 2),
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return worker.exitcode or 0
