"""The Celery application."""

from celery import Celery
from kombu.transport import TRANSPORT_ALIASES

TRANSPORT_ALIASES["database"] = "dss.jobs.database_transport:Transport"

app = Celery("freightcast")
app.config_from_object("django.conf:settings", namespace="CELERY")
