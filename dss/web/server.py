"""The web server of `freightcast web` and `freightcast up`."""

import gc
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import reverse
from waitress import create_server
from waitress.channel import HTTPChannel

from dss.formats import limits
from dss.web.memo import Memo
from dss.web.uploads import ROOM_FOR_THE_FORM

THREADS = 8
# A browser keeps up to six open. Waitress stops accepting at its own default of 100.
CONNECTIONS = 1000
GRACE_S = 5
# A page with a map has megabytes, which Waitress would pass through a temporary file.
PAGE_BYTES = 16 * 2**20


class _Channel(HTTPChannel):  # type: ignore[misc]
    def send_continue(self) -> None:
        # Waitress would ask for gigabytes that it has already decided to refuse.
        if self.request.error is None:
            super().send_continue()


@contextmanager
def serving(listener: socket.socket) -> Iterator[None]:
    """Serve from other threads. At the end, the requests under way get a moment to finish."""
    Memo.is_on = True
    # Counted from the right, the addresses are those that our own proxies wrote; a client can add only to the left.
    behind_proxies = {
        "trusted_proxy": "*",
        "trusted_proxy_count": settings.PROXIES,
        "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
    }
    server = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,
        outbuf_overflow=PAGE_BYTES,
        max_request_body_size=limits.MAX_UPLOAD_BYTES + ROOM_FOR_THE_FORM,
        **(behind_proxies if settings.PROXIES else {}),
    )
    server.channel_class = _Channel
    # Importing the views now makes the first page as quick as the rest.
    reverse("studies")
    # Else a page that reads much JSON sets off a search of every loaded module for garbage.
    gc.freeze()
    threading.Thread(target=server.run, daemon=True).start()
    try:
        yield
    finally:
        server.task_dispatcher.shutdown(timeout=GRACE_S)
