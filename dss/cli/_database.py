"""What the commands that need the database do first."""

from models_core.errors import FreightcastError


def open_database() -> None:
    """Start or join the database, set up Django, and bring the tables up to date."""
    import django
    from django.core.management import call_command
    from django.db import OperationalError

    from dss.environment import prepare_environment
    from dss.jobs.locks import database_lock

    prepare_environment()
    django.setup()
    try:
        with database_lock("migrations"):
            call_command("migrate", verbosity=0, skip_checks=True)
    except OperationalError as error:
        raise FreightcastError(f"the database does not answer: {error}") from None
