"""Whether stored data are of this release, an earlier one or a later one, by the migrations applied to them."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from models_core.errors import InputError

Migration = tuple[str, str]


def tables_are_current() -> bool:
    loader = MigrationLoader(connection)
    refuse_later_release(loader.applied_migrations, loader, "the database")
    return loader.graph.nodes.keys() <= loader.applied_migrations.keys()


def refuse_later_release(applied: Iterable[Migration], loader: MigrationLoader, subject: str) -> None:
    if unknown := sorted(set(applied) - loader.disk_migrations.keys()):
        raise InputError(
            f"{subject} is of a later release of Freightcast (it has the migration {'.'.join(unknown[0])}). "
            "Use that release"
        )
