"""JSON-stat datasets, versions 1 and 2."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dss.formats.reading.columns import Column, cell_text
from dss.formats.reading.eurostat import observations
from dss.formats.reading.grid import Grid, check_size, column_name, refusal


def find_dataset(document: dict[str, Any]) -> dict[str, Any] | None:
    """Version 1 wraps its dataset in a bundle."""
    candidates = [document, *document.values()] if len(document) == 1 else [document]
    return next((item for item in candidates if isinstance(item, dict) and {"dimension", "value"} <= set(item)), None)


def read_json_stat(dataset: dict[str, Any], source: str) -> Grid:
    """A record for each cell of the cube. Its row is its place in the cube, from 1."""
    layout = dataset if "id" in dataset else dataset["dimension"]
    codes = {name: _categories(dataset["dimension"][name]["category"]) for name in layout["id"]}
    sizes = [len(categories) for categories in codes.values()]
    if sizes != layout["size"]:
        raise refusal(f"the dimensions have {sizes} categories, but their sizes are given as {layout['size']}", source)
    count = math.prod(sizes)
    check_size(source, rows=count)

    cells = np.arange(count)
    time = next(iter((layout.get("role") or {}).get("time") or ()), "time")
    dimensions = [
        ("time" if name == time else column_name(name), Column.of_codes(categories, positions))
        for (name, categories), positions in zip(codes.items(), np.unravel_index(cells, sizes), strict=True)
    ]
    status = dataset.get("status") or {}
    if isinstance(status, str) or (isinstance(status, list) and len(status) == 1):
        status = [status if isinstance(status, str) else status[0]] * count
    values = Column.of_values(_spread(dataset["value"], count, "values", source))
    # Eurostat gives ":" as the status of a missing value, where its other formats have no flag.
    flags = Column.of_values([cell_text(flag).lstrip(": ") for flag in _spread(status, count, "flags", source)])
    columns = observations(dimensions, values, flags)
    return replace(Grid.of_records(source, "JSON-stat", columns), rows=cells + 1)


def _categories(category: dict[str, Any]) -> list[str]:
    index = category.get("index", list(category.get("label", ())))
    if isinstance(index, dict):
        by_position = {position: code for code, position in index.items()}
        index = [by_position[position] for position in range(len(index))]
    return [cell_text(code) for code in index]


def _spread(entries: list[Any] | dict[str, Any], count: int, what: str, source: str) -> list[Any]:
    """One entry for each cell, from a full list or from a sparse object keyed by position."""
    if isinstance(entries, list):
        if len(entries) != count:
            raise refusal(f"there are {len(entries):,} {what} for {count:,} cells", source)
        return entries
    spread = [None] * count
    for key, entry in entries.items():
        if not 0 <= int(key) < count:
            raise refusal(f"one of the {what} is at position {key}, outside the {count:,} cells", source)
        spread[int(key)] = entry
    return spread
