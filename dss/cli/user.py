import argparse

from dss.cli._database import open_database

HELP = "Add a user if need be, and print a link that signs them in."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    parser.add_argument("--site", default="http://127.0.0.1:8000", help="the site's address (default: %(default)s)")


def run(arguments: argparse.Namespace) -> None:
    open_database()
    from dss.accounts.services import ensure_user, sign_in_path

    print(arguments.site.rstrip("/") + sign_in_path(ensure_user(arguments.name)))
