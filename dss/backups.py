"""The whole database into one zip, and back.

A backup holds rows, not SQL: each table as PostgreSQL's binary COPY writes it, and the migrations that made the
tables. So it moves between versions of PostgreSQL in either direction, and needs no superuser. The pg_dump that comes
with the embedded database could do neither, and speaks no TLS.
"""

import zipfile
import zlib
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from typing import IO, Any, Literal

import psycopg
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from psycopg import sql
from pydantic import BaseModel, ValidationError

from dss.releases import Migration, refuse_later_release
from models_core.errors import InputError

MANIFEST = "manifest.json"
NOT_KEPT = {"django_migrations", "django_session", "web_ratecount"}
MADE_BY_MIGRATING = {"django_content_type", "auth_permission"}
CHUNK_BYTES = 2**20


class Table(BaseModel):
    columns: list[str]
    rows: int
    last_ids: dict[str, int]
    """So that the id of a deleted run is never given to another."""


class Manifest(BaseModel):
    format: Literal[1] = 1
    release: str
    made_at: datetime
    migrations: list[Migration]
    tables: dict[str, Table]

    @property
    def contents(self) -> str:
        counted = {"users": "auth_user", "studies": "zoning_study", "runs": "scenarios_run"}
        return ", ".join(f"{noun}: {self.tables[name].rows:,}" for noun, name in counted.items() if name in self.tables)


def back_up(target: IO[bytes]) -> Manifest:
    """All as it stood at one moment, while the site goes on working."""
    with transaction.atomic(durable=True), connection.cursor() as cursor, zipfile.ZipFile(target, "w") as archive:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        if not (migrations := _applied()):
            raise InputError("this database holds nothing of Freightcast's; check DATABASE_URL and FREIGHTCAST_HOME")
        tables = {name: _write_table(cursor, name, archive) for name in _our_tables() if name not in NOT_KEPT}
        now = datetime.now(UTC)
        manifest = Manifest(release=version("freightcast"), made_at=now, migrations=migrations, tables=tables)
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1), zipfile.ZIP_DEFLATED)
    return manifest


def restore(source: IO[bytes], name: str, replace: bool = False) -> Manifest:
    """Make the database equal to the backup, then migrate it. One transaction: if anything fails, nothing changes."""
    try:
        with zipfile.ZipFile(source) as archive, transaction.atomic(durable=True), connection.cursor() as cursor:
            manifest = _read_manifest(archive, name)
            refuse_later_release(manifest.migrations, MigrationLoader(None), name)
            _clear(cursor, replace)
            _make_tables(manifest.migrations)
            if unmatched := sorted((set(_our_tables()) - NOT_KEPT) ^ manifest.tables.keys()):
                raise InputError(f"{name} does not fit its own list of migrations, at the table {unmatched[0]}")
            cursor.execute(sql.SQL("TRUNCATE {}").format(_names(manifest.tables)))
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
            for table_name, table in manifest.tables.items():
                _read_table(cursor, table_name, table, archive)
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            executor = MigrationExecutor(connection)
            executor.migrate(executor.loader.graph.leaf_nodes())
            cursor.execute(sql.SQL("ANALYZE {}").format(_names(_our_tables())))
    except (zipfile.BadZipFile, zlib.error, EOFError, IntegrityError, psycopg.DataError) as error:
        raise InputError(f"{name} is damaged, or is no backup ({error}). Nothing was changed") from None
    except (DatabaseError, psycopg.Error) as error:
        raise InputError(f"the database refused {name} ({error}). Nothing was changed") from None
    return manifest


def _applied() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def _our_tables() -> list[str]:
    """By their apps' prefixes, which also finds those of a later release, and leaves a neighbour's alone."""
    prefixes = ("django_", *{f"{app}_" for app, _ in _applied()})
    return [table for table in connection.introspection.table_names() if table.startswith(prefixes)]


def _names(names: Iterable[str]) -> sql.Composed:
    return sql.SQL(", ").join(map(sql.Identifier, names))


def _copy(table: str, columns: list[str], direction: Literal["TO STDOUT", "FROM STDIN"]) -> sql.Composed:
    return sql.SQL("COPY {} ({}) {} (FORMAT binary)").format(sql.Identifier(table), _names(columns), sql.SQL(direction))


def _write_table(cursor: Any, name: str, archive: zipfile.ZipFile) -> Table:
    columns = [column.name for column in connection.introspection.get_table_description(cursor, name)]
    member = zipfile.ZipInfo(f"tables/{name}")
    # Parts of matrices and files are most of the bytes, and are compressed already.
    member.compress_type = zipfile.ZIP_STORED if name.endswith("part") else zipfile.ZIP_DEFLATED
    with archive.open(member, "w", force_zip64=True) as file, cursor.copy(_copy(name, columns, "TO STDOUT")) as copy:
        for chunk in copy:
            file.write(chunk)
    rows, last_ids = cursor.rowcount, {}
    for sequence in connection.introspection.get_sequences(cursor, name):
        cursor.execute(sql.SQL("SELECT last_value FROM {} WHERE is_called").format(sql.Identifier(sequence["name"])))
        if used := cursor.fetchone():
            last_ids[sequence["column"]] = used[0]
    return Table(columns=columns, rows=rows, last_ids=last_ids)


def _read_manifest(archive: zipfile.ZipFile, name: str) -> Manifest:
    try:
        manifest = Manifest.model_validate_json(archive.read(MANIFEST))
    except (KeyError, ValidationError):
        raise InputError(f"{name} is no backup that this release reads. For a study, use `freightcast load`") from None
    if lacking := sorted({f"tables/{table}" for table in manifest.tables} - set(archive.namelist())):
        raise zipfile.BadZipFile(f"it lacks {lacking[0]}")
    return manifest


def _clear(cursor: Any, replace: bool) -> None:
    if not (tables := _our_tables()):
        return
    # Locked before they are looked at, so that nothing is written between the look and the drop.
    cursor.execute(sql.SQL("LOCK TABLE {}").format(_names(tables)))
    for table in () if replace else set(tables) - NOT_KEPT - MADE_BY_MIGRATING:
        cursor.execute(sql.SQL("SELECT 1 FROM {} LIMIT 1").format(sql.Identifier(table)))
        if cursor.fetchone():
            raise InputError(
                "the database already holds users or studies, and nothing was changed. "
                "To lose them and have the backup's instead, back them up and add --replace"
            )
    cursor.execute(sql.SQL("DROP TABLE {}").format(_names(tables)))


def _make_tables(migrations: list[Migration]) -> None:
    """As they were when the backup was made."""
    executor = MigrationExecutor(connection)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate(migrations, [step for step in plan if (step[0].app_label, step[0].name) in migrations])


def _read_table(cursor: Any, name: str, table: Table, archive: zipfile.ZipFile) -> None:
    with archive.open(f"tables/{name}") as file, cursor.copy(_copy(name, table.columns, "FROM STDIN")) as copy:
        while chunk := file.read(CHUNK_BYTES):
            copy.write(chunk)
    if cursor.rowcount != table.rows:
        raise zipfile.BadZipFile(f"{name} has {cursor.rowcount} rows of {table.rows}")
    for column, last in table.last_ids.items():
        cursor.execute("SELECT setval(pg_get_serial_sequence(quote_ident(%s), %s), %s)", [name, column, last])


def other_connections() -> int:
    """Of web servers, workers and sweeps, which would go on working from what they had read."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
            " AND application_name = current_setting('application_name')"
        )
        return cursor.fetchone()[0]
