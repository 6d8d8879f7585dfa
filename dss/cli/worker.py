import argparse
import os
import sys

from dss.cli._database import join_database
from dss.cli._options import at_least

HELP = "Do runs and other jobs until stopped. Start as many workers as you like, on any machines."

THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=at_least(1), default=1, metavar="N", help="jobs at a time (default: 1)")
    parser.add_argument(
        "--threads",
        type=at_least(0),
        default=os.environ.get("FREIGHTCAST_WORKER_THREADS") or "1",
        metavar="N",
        help="threads of each job; 0 is every core (default: FREIGHTCAST_WORKER_THREADS, or 1)",
    )
    parser.add_argument("--with-parent", action="store_true", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> None:
    # The numerical libraries read these once, when they are first imported.
    if arguments.threads:
        os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(arguments.threads)))
    if arguments.with_parent:
        from celery.platforms import set_pdeathsig  # type: ignore[attr-defined]

        set_pdeathsig("SIGKILL")
    join_database()
    # Someone is waiting for a page, so it goes before a job.
    if hasattr(os, "nice"):
        os.nice(5)
    from dss.worker import work

    sys.exit(work(arguments.jobs))
