import argparse
import sys
from pathlib import Path

HELP = "Explain, stress or appraise a scenario by running it many times. Needs no database or server."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", help="such as explain, elasticities, uncertainty, target or appraisal")
    parser.add_argument("study", metavar="STUDY", help="a folder, a zip or a built-in name, such as tutorial")
    parser.add_argument("--scenario", metavar="FILE", help="as for `run`; default: the base")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="for the tables and the report")
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="an option of the analysis, with commas between the items of a list; repeat for more",
    )
    parser.add_argument(
        "--report", choices=("pdf", "xlsx"), action="append", default=[], help="write this too, beside report.html"
    )


def run(arguments: argparse.Namespace) -> None:
    from analyses.offline import analyse_from_files

    def progress(fraction: float, case: str) -> None:
        if sys.stderr.isatty():
            print(f"{fraction:4.0%} {case}", file=sys.stderr)

    conclusion = analyse_from_files(
        arguments.kind, arguments.study, arguments.scenario, arguments.set, arguments.out, arguments.report, progress
    )
    for warning in conclusion.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(conclusion.headline)
