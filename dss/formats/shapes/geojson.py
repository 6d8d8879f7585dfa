"""Read GeoJSON, including the older form that names its coordinate system."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from dss.formats.shapes.layer import WGS84, Layer, as_fields, feature_problem, refusal
from models_core.errors import InputError


def read_geojson(data: bytes, file: str) -> Layer:
    document, notes = _parse(data, file)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Topology":
        raise refusal(file, "this is TopoJSON; save it as GeoJSON or GeoPackage")
    features = [document] if kind == "Feature" else document.get("features") if kind == "FeatureCollection" else None
    if not isinstance(features, list):
        raise refusal(file, "this JSON is not a GeoJSON FeatureCollection")
    geometries, records, problems = [], [], []
    for position, feature in enumerate(features):
        try:
            records.append(({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {}))
            geometries.append(geometry_of(feature.get("geometry")))
        except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError, shapely.errors.ShapelyError):
            problems.append(feature_problem(file, position, "it is not a well-formed GeoJSON feature"))
    if problems:
        raise InputError(*problems)
    return Layer(geometries, as_fields(records), _declared_crs(document.get("crs")), notes)


def geometry_of(mapping: dict[str, Any] | None) -> Any:
    """GEOS parses fastest; shapely's own builder also takes what is sloppy, such as a ring left open."""
    if mapping is None:
        return None
    if mapping.get("type") == "LineString":
        # Networks hold so many lines that the way through text would take most of the time.
        with suppress(KeyError, TypeError, ValueError, shapely.errors.ShapelyError):
            points = np.array(mapping["coordinates"], dtype=np.float64)
            if points.ndim == 2 and np.isfinite(points).all():
                return shapely.linestrings(points)
    geometry = shapely.from_geojson(json.dumps(mapping), on_invalid="ignore")
    return shapely.geometry.shape(mapping) if geometry is None else geometry


def _parse(data: bytes, file: str) -> tuple[Any, tuple[str, ...]]:
    try:
        try:
            return json.loads(data, parse_constant=_no_value), ()
        except UnicodeDecodeError:
            note = "The file is not UTF-8, and was read as Windows-1252: check the accents in the names."
            return json.loads(data.decode("cp1252"), parse_constant=_no_value), (note,)
    except (ValueError, RecursionError) as error:
        raise refusal(file, f"the JSON is damaged or cut short ({error})") from error


def _no_value(constant: str) -> None:
    """Some exporters write NaN for an empty field."""


def _declared_crs(member: Any) -> str:
    match member:
        case None:
            return WGS84
        case {"properties": {"name": str(name)}}:
            return name
        case {"type": str(authority), "properties": {"code": int(code) | str(code)}}:
            return f"{authority}:{code}"
    return "a link, which is never followed"
