import argparse
import sys
from pathlib import Path

HELP = "Run one scenario from files. Needs no database or server."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="a folder, a zip or a built-in name, such as tutorial")
    parser.add_argument(
        "--scenario",
        metavar="FILE",
        help="a TOML or JSON file, or the name of one of the study's own; default: the base",
    )
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="where to write the results")
    parser.add_argument("--format", choices=("csv", "parquet", "omx"), default="csv", help="of the matrices")
    parser.add_argument(
        "--link",
        metavar="CODE",
        action="append",
        default=[],
        help="list the flows that use this link or set of links in link-users.csv; repeat for more",
    )


def run(arguments: argparse.Namespace) -> None:
    from scenarios.offline import run_from_files

    shown = set()

    def progress(fraction: float, step: str) -> None:
        if step not in shown and sys.stderr.isatty():
            print(f"{fraction:4.0%} {step}", file=sys.stderr)
        shown.add(step)

    finished = run_from_files(arguments.study, arguments.scenario, progress)
    finished.write(arguments.out, arguments.format, arguments.link)
    for warning in finished.summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    print(finished.headline)
