import argparse
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress

from dss.cli._database import open_database
from dss.cli._studies import add_studies_argument, load_studies
from models_core.errors import InputError

HELP = "Start the database, a worker and the web server on 127.0.0.1, and print a sign-in link."

HOST = "127.0.0.1"
USUAL_PORT = 8000
SWEEP_EVERY_S = 2
WORKER_GRACE_S = 3

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help=f"default: {USUAL_PORT}, or a free one if that is taken")
    add_studies_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and (name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    listener = _listen(arguments.port)
    print("Starting Freightcast...", file=sys.stderr)
    open_database()
    from dss.accounts.services import ensure_user, sign_in_path

    worker = _start_worker()
    try:
        user = ensure_user()
        load_studies(arguments.studies, user)
        _serve(listener)
        print("Freightcast is running; Ctrl-C stops it. Sign in with this link:", file=sys.stderr)
        print(f"http://{HOST}:{listener.getsockname()[1]}{sign_in_path(user)}", flush=True)
        while not stop.wait(SWEEP_EVERY_S):
            _sweep()
            if worker.poll() is not None:
                logger.warning("The worker ended with status %s; starting another.", worker.returncode)
                _stop_worker(worker)
                worker = _start_worker()
    finally:
        _stop_worker(worker)


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return socket.create_server((HOST, 0))
        raise InputError(f"cannot listen on port {port}: {error}. Choose another with --port") from None


def _serve(listener: socket.socket) -> None:
    from django.urls import reverse

    from dss.web.server import make_server
    from dss.wsgi import application

    # Importing the views now makes the first page as quick as the rest.
    reverse("studies")
    threading.Thread(target=make_server(application, listener).run, daemon=True).start()


def _sweep() -> None:
    from django.db import DatabaseError, InterfaceError, connection

    from dss.jobs.lifecycle import sweep

    try:
        sweep()
    except (DatabaseError, InterfaceError) as error:
        logger.warning("The sweep could not reach the database: %s", error)
        connection.close()


def _start_worker() -> "subprocess.Popen[bytes]":
    # Windows cannot fork.
    pool = "threads" if os.name == "nt" else "prefork"
    options = f"--pool {pool} --concurrency 2 --loglevel warning --without-gossip --without-mingle --without-heartbeat"
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "celery", "--quiet", "--app", "dss.worker", "worker", *options.split()],
        # Celery's warning against root is about pickle, which this application never accepts.
        env=os.environ | {"PYTHONWARNINGS": "ignore:You're running the worker with superuser privileges"},
        stdin=subprocess.DEVNULL,
        stdout=sys.stderr,
        start_new_session=True,
    )


def _stop_worker(worker: "subprocess.Popen[bytes]") -> None:
    """A run that is cut short stays in the database, and the sweep requeues it at the next start."""
    worker.terminate()
    with suppress(subprocess.TimeoutExpired):
        worker.wait(WORKER_GRACE_S)
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()
