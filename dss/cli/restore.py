import argparse
import shutil
import sys
import tempfile
from pathlib import Path
from typing import IO

from dss.cli._database import connected
from models_core.errors import InputError

HELP = "Fill an empty database from a backup of this release or an earlier one."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a backup, or - for standard input")
    parser.add_argument("--replace", action="store_true", help="delete all that the database holds now")


def run(arguments: argparse.Namespace) -> None:
    is_piped = arguments.file == "-"
    with _standard_input() if is_piped else Path(arguments.file).open("rb") as source, connected():
        from dss.backups import other_connections, restore

        if other_connections():
            raise InputError("Freightcast is using this database. Stop `up`, or the web server, workers and sweep")
        manifest = restore(source, "the input" if is_piped else arguments.file, arguments.replace)
    print(f"Restored as of {manifest.made_at:%Y-%m-%d %H:%M} UTC ({manifest.contents}).", file=sys.stderr)


def _standard_input() -> IO[bytes]:
    """A zip is read from its end, which a pipe does not allow."""
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (the caller closes it)
    shutil.copyfileobj(sys.stdin.buffer, copy)
    return copy
