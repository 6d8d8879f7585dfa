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
        # A view or a virtual table runs the file's own SQL, which need never end.
        rows = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
        tables = {name.lower() for (name,) in rows}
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
        cursor = database.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))
        names = [column if name.lower() == column.lower() else name for name, *_ in cursor.description]
        records = [dict(zip(names, row, strict=True)) for row in cursor]
    geometries, problems = [], []
    for position, record in enumerate(records):
        try:
            geometries.append(_geometry(record.pop(column)))
        except (LookupError, TypeError, ValueError, NotImplementedError, shapely.errors.ShapelyError):
            cause = "its geometry is damaged, or made of curves; save the layer with plain polygons"
            problems.append(feature_problem(file, position, cause))
    if problems:
        raise InputError(*problems)
    return Layer(geometries, as_fields(records), crs)


def _geometry(blob: bytes | None) -> Any:
    """Well-known binary, after a header of 8 bytes and an envelope whose size is in the header's flags."""
    if blob is None:
        return None
    return shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 0b111] :])
