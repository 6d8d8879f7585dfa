"""The entry point of a worker: `celery -A dss.worker worker`."""

from dss.environment import prepare_environment
from dss.jobs.queue import app

prepare_environment()
app.conf.imports = ["dss.jobs.lifecycle", "scenarios.studies"]

__all__ = ["app"]
