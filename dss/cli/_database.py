"""What the commands that need the database do first."""

from collections.abc import Iterator
from contextlib import contextmanager

from models_core.errors import FreightcastError


@contextmanager
def connected() -> Iterator[None]:
    """Start or join the database and set up Django, leaving the tables as they are."""
    import django
    from django.db import OperationalError

    from dss.environment import prepare_environment

    prepare_environment()
    django.setup()
    try:
        yield
    except OperationalError as error:
        raise FreightcastError(f"the database does not answer: {error}") from None


def open_database() -> None:
    """Connect, and bring the tables up to date."""
    with connected():
        from django.core.management import call_command

        from dss.jobs.locks import database_lock
        from dss.releases import tables_are_current

        with database_lock("migrations"):
            if not tables_are_current():
                call_command("migrate", verbosity=0, skip_checks=True)


def join_database() -> None:
    """Connect, as one of many processes, none of which may change the tables under the others."""
    with connected():
        from dss.releases import tables_are_current

        if not tables_are_current():
            raise FreightcastError("the database's tables are missing or out of date: run `freightcast migrate` first")
