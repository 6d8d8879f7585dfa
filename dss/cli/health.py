import argparse

from dss.cli._serving import LOOPBACK, web_host, web_port
from models_core.errors import FreightcastError

HELP = "Exit with 0 if this machine's web server, worker or sweep is well, and with 1 if not."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("role", choices=["web", "worker", "sweep"])


def run(arguments: argparse.Namespace) -> None:
    from dss.jobs import pulse

    if arguments.role == "web":
        _ask_web()
    elif not pulse.is_fresh(arguments.role):
        raise FreightcastError(f"the {arguments.role} has given no sign of life for {pulse.STALE_S} s")


def _ask_web() -> None:
    from urllib.request import ProxyHandler, Request, build_opener

    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(web_host(), web_host())
    address = f"[{host}]" if ":" in host else host
    request = Request(f"http://{address}:{web_port()}/healthz", headers={"Host": LOOPBACK})
    try:
        build_opener(ProxyHandler({})).open(request, timeout=10).close()
    except OSError as error:
        raise FreightcastError(f"the web server on port {web_port()} is not well: {error}") from None
