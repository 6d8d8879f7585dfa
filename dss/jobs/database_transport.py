"""The broker when there is no Redis: Kombu's SQLAlchemy transport, on the same PostgreSQL."""

from typing import Any

from kombu.transport import sqlalchemy
from sqlalchemy.exc import IntegrityError, ProgrammingError


class Channel(sqlalchemy.Channel):
    def _get_or_create(self, queue: str) -> Any:
        find = super()._get_or_create  # type: ignore[misc]
        try:
            return find(queue)
        except (IntegrityError, ProgrammingError):
            # Another process made the tables, or the queue, at the same moment.
            self.session.rollback()
            return find(queue)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        message = super()._get(queue)
        # Kombu only hides a delivered message, so its table would grow without end.
        self.session.query(self.message_cls).filter_by(visible=False).delete()
        self.session.commit()
        return message

    def _size(self, queue: str) -> int:
        try:
            return super()._size(queue)
        finally:
            # Kombu would leave its transaction open.
            self.session.close()


class Transport(sqlalchemy.Transport):
    Channel = Channel
    polling_interval = 0.2

    def drain_events(self, connection: Any, timeout: float | None = None, **options: Any) -> None:
        # Celery frees the place of a finished job only between two calls, so a full worker must not wait long here.
        is_full = not all(channel.qos.can_consume() for channel in self.channels or ())
        super().drain_events(connection, timeout=0.02 if is_full else timeout)
