from dss.jobs.models import Status
from tests.app.conftest import worked


def queued(analysis):
    return list(analysis.tasks.filter(status=Status.QUEUED))


def finished(analysis):
    """Do what the workers do, until nothing is queued."""
    while tasks := queued(analysis):
        for task in tasks:
            worked(task)
    analysis.refresh_from_db()
    return analysis
