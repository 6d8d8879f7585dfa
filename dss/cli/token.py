import argparse

from dss.cli._database import open_database

HELP = "Print a new API token of the local user."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", default="command line", help="what the token is for")


def run(arguments: argparse.Namespace) -> None:
    open_database()
    from dss.accounts.services import ensure_user, issue_token

    print(issue_token(ensure_user(), arguments.name[:100])[1])
