import argparse
import os
import sys
import tempfile
from pathlib import Path

from dss.cli._database import connected
from models_core.errors import InputError

HELP = "Write the whole database to one file. The site may be running."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a new file, or - for standard output")


def run(arguments: argparse.Namespace) -> None:
    file = Path(arguments.file)
    if arguments.file == "-" and sys.stdout.isatty():
        raise InputError("a backup is no text: send standard output to a file")
    if arguments.file != "-" and (file.exists() or not file.parent.is_dir()):
        raise InputError(f"{file} must be a new file in a folder that exists")
    # Not migrated first, so that a new release can back up the data as they were.
    with connected():
        from dss.backups import back_up

        if arguments.file == "-":
            # A pipe that breaks must be an error here, where for other commands it is not.
            try:
                manifest = back_up(sys.stdout.buffer)
                sys.stdout.buffer.flush()
            except BrokenPipeError:
                raise InputError("the backup was cut short: its reader went away") from None
        else:
            # It gets its name only when it is whole. It holds password hashes, so it is private.
            with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
                draft = Path(scratch, file.name)
                draft.touch(mode=0o600)
                with draft.open("wb") as target:
                    manifest = back_up(target)
                    target.flush()
                    os.fsync(target)
                draft.rename(file)
    print(f"Backed up ({manifest.contents}).", file=sys.stderr)
