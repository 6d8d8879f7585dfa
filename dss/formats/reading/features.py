"""The attribute tables of GeoJSON and GeoPackage files, and JSON lists of records."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from dss.formats.reading.columns import Column
from dss.formats.reading.grid import Grid, check_size, check_unpacked_size, refusal
from models_core.errors import listing, unknown


def read_geojson(document: dict[str, Any], source: str) -> Grid:
    features = [document] if document["type"] == "Feature" else document["features"]
    records = [
        ({"id": feature["id"]} if "id" in feature and not _has_id(feature) else {}) | (feature.get("properties") or {})
        for feature in features
    ]
    return read_records(records, source, "GeoJSON")


def read_records(records: list[dict[str, Any]], source: str, format_name: str) -> Grid:
    """A record's row is its place in the list, from 1."""
    names = dict.fromkeys(name for record in records for name in record)
    check_size(source, rows=len(records), columns=len(names))
    check_unpacked_size(source, 8 * len(records) * len(names))
    columns = [(name.strip(), Column.of_values([record.get(name) for record in records])) for name in names]
    return replace(Grid.of_records(source, format_name, columns), rows=np.arange(1, len(records) + 1))


def read_geopackage(data: bytes, source: str, layer: str | None) -> Grid:
    from dss.formats.shapes.geopackage import read_attributes, table_sizes

    sizes = table_sizes(data, source)
    layers = list(sizes)
    if not layers:
        raise refusal("the GeoPackage has no layers", source)
    if layer is not None and layer not in layers:
        raise refusal(unknown("layer", layer, layers), source)
    chosen = layer or layers[0]
    check_size(source, rows=sizes[chosen])
    columns = [(name, _typed_column(values)) for name, values in read_attributes(data, source, chosen).items()]
    grid = replace(Grid.of_records(source, "GeoPackage", columns), rows=np.arange(1, sizes[chosen] + 1))
    if layer is None and len(layers) > 1:
        return grid.noting(
            f"the layer {chosen!r} was read; the option sheet chooses among the others: {listing(layers[1:])}"
        )
    return grid


def _typed_column(values: list[Any]) -> Column:
    """SQLite lets a column hold values of any type, whatever it declares."""
    if {type(value) for value in values if value is not None} == {int}:
        return Column.of_array(pa.array(values, pa.int64()))
    return Column.of_values(values)


def _has_id(feature: dict[str, Any]) -> bool:
    return any(name.lower() == "id" for name in feature.get("properties") or {})
