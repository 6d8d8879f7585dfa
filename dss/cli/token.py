import argparse

from dss.cli._database import open_database
from dss.cli._options import at_least
from models_core.errors import InputError

HELP = "Print a new API token of the local user, or list or revoke tokens."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", default="command line", help="what the token is for")
    parser.add_argument("--user", metavar="NAME", help="another user")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--list", action="store_true", help="print the id, date and name of each token")
    instead.add_argument("--revoke", type=at_least(1), metavar="ID")


def run(arguments: argparse.Namespace) -> None:
    open_database()
    from dss.accounts.services import ensure_user, issue_token, user_named

    user = user_named(arguments.user) if arguments.user else ensure_user()
    if arguments.list:
        for token in user.api_tokens.all():
            print(f"{token.pk}\t{token.created_at:%Y-%m-%d}\t{token.name}")
    elif arguments.revoke:
        if not user.api_tokens.filter(pk=arguments.revoke).delete()[0]:
            raise InputError(f"{user.username} has no token {arguments.revoke}; --list shows those there are")
    elif user.is_active:
        print(issue_token(user, arguments.name[:100])[1])
    else:
        raise InputError(f"{user.username} is disabled, so a token would not work")
