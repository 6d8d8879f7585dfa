"""The periodic sweep: it recovers jobs, and now and then clears away what has expired."""

import logging
from time import monotonic
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection
from django.utils.module_loading import import_string

from dss.jobs.lifecycle import sweep
from dss.jobs.queue import app

SWEEP_EVERY_S = 2
HOUSEKEEPING_EVERY_S = 3600

logger = logging.getLogger(__name__)


class Sweeper:
    def __init__(self) -> None:
        self._housekeeping_due = monotonic()
        self._had_database = True

    def take_turn(self) -> bool:
        """False if it failed, or the database did not answer."""
        try:
            if self._had_database:
                sweep(broker_is_empty())
                self._keep_house()
            else:
                # The workers could not write either. They get this turn to show that they are alive.
                connection.ensure_connection()
            self._had_database = True
        except (DatabaseError, InterfaceError) as error:
            if self._had_database:
                logger.warning("The sweep could not reach the database: %s", error)
            self._had_database = False
            connection.close()
        except Exception:
            logger.exception("The sweep failed")
            return False
        return self._had_database

    def _keep_house(self) -> None:
        if monotonic() < self._housekeeping_due:
            return
        self._housekeeping_due = monotonic() + HOUSEKEEPING_EVERY_S
        for chore in settings.HOUSEKEEPING:
            try:
                import_string(chore)()
            except Exception:
                logger.exception("%s failed", chore)


def broker_is_empty() -> bool:
    """False also if it does not answer."""
    with app.connection_for_write() as broker:
        try:
            broker.ensure_connection(max_retries=0)
            channel: Any = broker.default_channel
            return not channel.queue_declare(app.conf.task_default_queue).message_count
        except Exception:
            # Each transport has errors of its own, and none may keep the sweep from its work.
            return False
