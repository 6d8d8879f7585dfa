"""What the commands that run until they are stopped have in common."""

import os
import signal
import socket
import threading

from models_core.errors import InputError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8000


def stop_signal() -> threading.Event:
    """Set by Ctrl-C, by SIGTERM, and by the loss of the terminal unless under nohup."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and (name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    return stop


def web_host() -> str:
    return os.environ.get("FREIGHTCAST_HOST") or LOOPBACK


def web_port() -> str:
    return os.environ.get("FREIGHTCAST_PORT") or str(USUAL_PORT)


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port}: {error}. Choose another with --port") from None
