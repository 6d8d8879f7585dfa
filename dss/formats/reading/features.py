"""The attribute tables of GeoJSON and GeoPackage files, and JSON lists of records."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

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
    import pyogrio

    try:
        with warnings.catch_warnings():
            # GDAL remarks on the made-up name of a file held in memory.
            warnings.simplefilter("ignore")
            layers = [str(name) for name, _ in pyogrio.list_layers(data)]
            if not layers:
                raise refusal("the GeoPackage has no layers", source)
            if layer is not None and layer not in layers:
                raise refusal(unknown("layer", layer, layers), source)
            chosen = layer or layers[0]
            check_size(source, rows=pyogrio.read_info(data, layer=chosen)["features"])
            _, table = pyogrio.read_arrow(data, layer=chosen, read_geometry=False)
    except (RuntimeError, OSError, ValueError):
        raise refusal("the file is a damaged GeoPackage, or a database of another kind", source) from None
    columns = [(name, Column.of_array(cells)) for name, cells in zip(table.column_names, table.columns, strict=True)]
    grid = replace(Grid.of_records(source, "GeoPackage", columns), rows=np.arange(1, len(table) + 1))
    if layer is None and len(layers) > 1:
        return grid.noting(
            f"the layer {chosen!r} was read; the option sheet chooses among the others: {listing(layers[1:])}"
        )
    return grid


def _has_id(feature: dict[str, Any]) -> bool:
    return any(name.lower() == "id" for name in feature.get("properties") or {})
