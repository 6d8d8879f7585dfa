"""The web server that `freightcast up` runs."""

import socket
from typing import Any

from waitress import create_server
from waitress.channel import HTTPChannel

from dss.formats import limits

ROOM_FOR_THE_FORM = 2**20


class _Channel(HTTPChannel):  # type: ignore[misc]
    def send_continue(self) -> None:
        # Waitress would ask for gigabytes that it has already decided to refuse.
        if self.request.error is None:
            super().send_continue()


def make_server(application: Any, listener: socket.socket) -> Any:
    largest = limits.MAX_UPLOAD_BYTES + ROOM_FOR_THE_FORM
    server = create_server(application, sockets=[listener], threads=8, max_request_body_size=largest)
    server.channel_class = _Channel
    return server
