"""The `freightcast` command. Each subcommand is a module with HELP, add_arguments and run."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from dss.plugins import modules_in
from models_core.errors import ConvergenceError, FreightcastError, InputError

FAILED, BAD_INPUT, NO_CONVERGENCE, INTERRUPTED = 1, 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="freightcast", description="Decision support for freight transport.")
    parser.add_argument("--version", action="version", version=version("freightcast"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in modules_in(__name__).items():
        command = commands.add_parser(name, help=module.HELP, description=module.HELP)
        command.set_defaults(handler=module.run)
        module.add_arguments(command)
    arguments = parser.parse_args(argv)

    try:
        arguments.handler(arguments)
    except BrokenPipeError:
        # The reader has had enough, as `head` does; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (FreightcastError, OSError) as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        if isinstance(error, ConvergenceError):
            return NO_CONVERGENCE
        return BAD_INPUT if isinstance(error, InputError | OSError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
