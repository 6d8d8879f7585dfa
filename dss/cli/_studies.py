"""The `--studies` option: which built-in studies a site loads."""

import argparse
from typing import TYPE_CHECKING

from dss.examples import BUILT_IN_STUDIES

if TYPE_CHECKING:
    from django.contrib.auth.models import User


def add_studies_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--studies",
        type=_names,
        default=",".join(BUILT_IN_STUDIES),
        metavar="NAMES",
        help="the built-in studies to load, or none (default: %(default)s)",
    )


def load_studies(names: list[str], owner: "User") -> None:
    from dss.jobs.locks import database_lock
    from scenarios.studies import load_built_in_studies

    with database_lock("built-in studies"):
        load_built_in_studies(owner, names)


def _names(text: str) -> list[str]:
    names = [] if text in ("none", "") else [name.strip() for name in text.split(",")]
    if unknown := [name for name in names if name not in BUILT_IN_STUDIES]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(BUILT_IN_STUDIES)} or none")
    return names
