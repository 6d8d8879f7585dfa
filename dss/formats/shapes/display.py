"""Make shapes light enough for a page, and wind them as Plotly needs."""

import math
from typing import Any

import numpy as np
import shapely

from dss.formats.shapes.geojson import geometry_of
from dss.formats.shapes.layer import polygons_of

_VERTICES = 40_000  # about 17 bytes each
_FINEST_SHARE_OF_EXTENT = 1 / 20_000
_COARSEST_SHARE_OF_ZONE = 1 / 8
_LONGEST_EDGE_DEGREES = 3  # d3-geo draws an edge as a great circle, which would bow a long straight border


def for_map(geojson: dict[str, Any]) -> dict[str, Any]:
    """The same zones, simplified and rounded, for drawing only. Outer rings run clockwise, as d3-geo expects.

    What this gave is returned as it is, so that the work can be done once and kept.
    """
    if geojson.get("simplified"):
        return geojson
    features = geojson["features"]
    if not features:
        return {"type": "FeatureCollection", "features": []}
    shapes = np.array([geometry_of(feature["geometry"]) for feature in features], dtype=object)
    simplified, tolerances = _simplified(shapes)
    return {
        "type": "FeatureCollection",
        "simplified": True,
        "features": [
            {"type": "Feature", "properties": dict(feature["properties"]), "geometry": _drawn(shape, tolerance)}
            for feature, shape, tolerance in zip(features, simplified, tolerances, strict=True)
        ],
    }


def _simplified(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Coarsen until the vertices fit the budget, but never so far that a small zone loses its form."""
    west, south, east, north = shapely.total_bounds(shapes)
    coarsest = np.maximum(np.sqrt(shapely.area(shapes)) * _COARSEST_SHARE_OF_ZONE, 1e-9)
    tolerance = max(east - west, north - south, 1e-9) * _FINEST_SHARE_OF_EXTENT
    while True:
        tolerances = np.minimum(tolerance, coarsest)
        shapes = shapely.simplify(np.array(list(map(_without_specks, shapes, tolerances)), dtype=object), tolerances)
        if shapely.get_num_coordinates(shapes).sum() <= _VERTICES or tolerance >= coarsest.max():
            return shapes, tolerances
        tolerance *= 2


def _without_specks(shape: Any, tolerance: float) -> Any:
    if shape.geom_type == "Polygon" and not shape.interiors:
        return shape
    parts = polygons_of(shape)
    smallest = min(tolerance**2, max(part.area for part in parts))
    return shapely.MultiPolygon(
        [
            shapely.Polygon(part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area >= smallest])
            for part in parts
            if part.area >= smallest
        ]
    )


def _drawn(shape: Any, tolerance: float) -> dict[str, Any]:
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    shape = shapely.segmentize(shape, _LONGEST_EDGE_DEGREES)
    for digits in range(max(math.ceil(-math.log10(tolerance)), 2), 15):
        if parts := polygons_of(shapely.set_precision(shape, 10.0**-digits)):
            break
    polygons = [
        [
            _wound(part.exterior, digits, clockwise=True),
            *(_wound(hole, digits, clockwise=False) for hole in part.interiors),
        ]
        for part in parts
    ]
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}


def _wound(ring: Any, digits: int, *, clockwise: bool) -> list[list[float]]:
    points = shapely.get_coordinates(ring).round(digits)
    return (points if (_signed_area_on_sphere(points) < 0) == clockwise else points[::-1]).tolist()


def _signed_area_on_sphere(points: np.ndarray) -> float:
    """Positive anticlockwise. A thin ring can turn the other way on the plane, and would then flood the whole map."""
    lon, lat = np.radians(points).T
    vectors = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    apex, left, right = vectors[0], vectors[:-1], vectors[1:]
    volumes = np.cross(left - apex, right - apex) @ apex
    return float(2 * np.arctan2(volumes, 1 + left @ apex + right @ apex + (left * right).sum(axis=1)).sum())
