"""Read a GeoPackage as what it is, an SQLite database, in memory and with no extension loaded."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import shapely

from dss.formats.shapes.layer import Layer, Layers, as_fields, feature_problem, refusal
from models_core.errors import InputError

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def geopackage_layers(data: bytes, file: str) -> Layers:
    with _database(data, file) as database:
        tables = _stored_tables(database)
        if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= tables:
            raise refusal(file, "this database is not a GeoPackage of features")
        layers = database.execute(
            "SELECT table_name, column_name, srs_id, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        ).fetchall()
    return {
        str(table): partial(_read_layer, data, file, str(table), str(column), _crs(*system))
        for table, column, *system in layers
        if str(table).lower() in tables
    }


def table_sizes(data: bytes, file: str) -> dict[str, int]:
    """The number of records in each layer, with or without geometry. Layers with it come first."""
    with _database(data, file) as database:
        tables = _stored_tables(database)
        if "gpkg_contents" not in tables:
            raise refusal(file, "the file is a damaged GeoPackage, or a database of another kind")
        listed = database.execute(
            "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes', 'aspatial') "
            "ORDER BY data_type != 'features', rowid"
        ).fetchall()
        names = [str(name) for (name,) in listed if str(name).lower() in tables]
        return {name: database.execute(f"SELECT count(*) FROM {_quoted(name)}").fetchone()[0] for name in names}


def read_attributes(data: bytes, file: str, table: str) -> dict[str, list[Any]]:
    """The values of each field of one of the `table_sizes`, without the geometry and the row's own number."""
    with _database(data, file) as database:
        geometry = []
        if "gpkg_geometry_columns" in _stored_tables(database):
            query = "SELECT lower(column_name) FROM gpkg_geometry_columns WHERE lower(table_name) = lower(?)"
            geometry = [name for (name,) in database.execute(query, (table,))]
        fields = {}
        for _, name, kind, _, _, is_key in database.execute(f"PRAGMA table_info({_quoted(table)})").fetchall():
            if name.lower() not in geometry and not (is_key and kind.upper() == "INTEGER"):
                cells = database.execute(f"SELECT {_quoted(name)} FROM {_quoted(table)} NOT INDEXED")
                is_flag = kind.upper() == "BOOLEAN"
                fields[name] = [bool(cell) if is_flag and cell in (0, 1) else cell for (cell,) in cells]
        return fields


def _stored_tables(database: sqlite3.Connection) -> set[str]:
    # A view or a virtual table runs the file's own SQL, which need never end.
    rows = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    return {name.lower() for (name,) in rows}


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


@contextmanager
def _database(data: bytes, file: str) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
            database.deserialize(b"".join((data[:18], b"\x01\x01", memoryview(data)[20:])))
            database.execute("PRAGMA trusted_schema = OFF")
            yield database
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise refusal(file, f"the GeoPackage is damaged or cut short ({error})") from error


def _crs(identifier: Any, authority: Any, code: Any, definition: Any) -> str | None:
    if str(authority).upper() == "EPSG":
        return f"EPSG:{code}"
    is_defined = identifier not in (0, -1) and "[" in str(definition) and "Undefined SRS" not in str(definition)
    return str(definition) if is_defined else None


def _read_layer(data: bytes, file: str, table: str, column: str, crs: str | None) -> Layer:
    with _database(data, file) as database:
        cursor = database.execute(f"SELECT * FROM {_quoted(table)}")
        names = [column if name.lower() == column.lower() else name for name, *_ in cursor.description]
        records = [dict(zip(names, row, strict=True)) for row in cursor]
    geometries, problems = [], []
    for position, record in enumerate(records):
        try:
            geometries.append(_geometry(record.pop(column)))
        except (LookupError, TypeError, ValueError, NotImplementedError, shapely.errors.ShapelyError):
            cause = "its geometry is damaged, or made of curves; save the layer with plain polygons or lines"
            problems.append(feature_problem(file, position, cause))
    if problems:
        raise InputError(*problems)
    return Layer(geometries, as_fields(records), crs)


def _geometry(blob: bytes | None) -> Any:
    """Well-known binary, after a header of 8 bytes and an envelope whose size is in the header's flags."""
    if blob is None:
        return None
    return shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 0b111] :])
