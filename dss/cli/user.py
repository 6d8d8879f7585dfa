import argparse
import sys

from dss.cli._database import open_database
from dss.cli._serving import LOOPBACK, USUAL_PORT

HELP = "Add or change a user, and print a link that signs them in."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    parser.add_argument("--site", help="the site's address (default: FREIGHTCAST_URL, or that of `up`)")
    parser.add_argument("--administrator", action=argparse.BooleanOptionalAction, help="may manage users")
    parser.add_argument("--reset", action="store_true", help="end their password, sessions, links and tokens")
    state = parser.add_mutually_exclusive_group()
    state.add_argument("--disable", dest="active", action="store_const", const=False, help="keep them out")
    state.add_argument("--enable", dest="active", action="store_const", const=True, help="let them in again")


def run(arguments: argparse.Namespace) -> None:
    open_database()
    from django.conf import settings

    from dss.accounts.administration import change_user, reset_access
    from dss.accounts.services import ensure_user, sign_in_path, user_named

    # A slip in the name must not leave the real user's access as it was.
    takes_away = arguments.reset or False in (arguments.active, arguments.administrator)
    user = user_named(arguments.name) if takes_away else ensure_user(arguments.name)
    flags = {"is_active": arguments.active, "is_staff": arguments.administrator}
    change_user(user, **{flag: value for flag, value in flags.items() if value is not None})
    if arguments.reset:
        reset_access(user)
    if user.is_active:
        site = arguments.site or settings.SITE_URL or f"http://{LOOPBACK}:{USUAL_PORT}"
        print(site.rstrip("/") + sign_in_path(user))
    else:
        print(f"{user.username} is disabled; --enable lets them in again.", file=sys.stderr)
