"""Positions on the globe: reprojection, distances, and signs that longitude and latitude are swapped."""

import numpy as np
import pyproj
import shapely
from scipy.spatial import KDTree

from dss.formats.networks.records import Records
from dss.formats.shapes.projection import MisplacedError, to_wgs84
from models_core.arrays import Floats, Ints
from models_core.errors import InputError

SWAP_ADVICE = "longitude and latitude seem swapped; mend them, or set the option swap_coordinates"
ROUNDING_M = 0.001
"""Points this close are the same, whatever the tolerance."""

_ELLIPSOID = pyproj.Geod(ellps="WGS84")
_EARTH_RADIUS_M = 6_371_008.8
_FAR_M, _NEAR_M = 500_000, 100_000
_SAMPLE = 500


def in_degrees(geometries: np.ndarray, declared: str | None, records: Records) -> np.ndarray:
    """One geometry for each record, in WGS 84. If any is refused, all are None."""
    options = records.options
    if options.swap_coordinates:
        geometries = shapely.transform(geometries, lambda points: points[:, ::-1])
    try:
        moved, notes = to_wgs84(geometries, declared, options.crs, records.table.source)
    except InputError as error:
        records.findings.problems += error.problems
        if isinstance(error, MisplacedError):
            records.refuse_rows(error.positions, None, lambda at: _misplacement(geometries[at]))
        return np.full(len(geometries), None, dtype=object)
    for note in notes:
        records.note(note[0].lower() + note[1:])
    return shapely.transform(moved, lambda points: np.clip(points, (-180, -90), (180, 90)))


def _misplacement(geometry: shapely.Geometry) -> str:
    points = shapely.get_coordinates(geometry)
    x, y = points[np.argmin((np.abs(points) <= (180, 90)).all(axis=1))]
    if (np.abs(points) <= (90, 180)).all():
        return f"{y:.10g} cannot be a latitude: {SWAP_ADVICE}"
    return f"the point ({x:.10g}, {y:.10g}) does not fit the coordinate system"


def distances_km(starts: Floats, ends: Floats) -> Floats:
    """Geodesics between rows of (lon, lat)."""
    # Lists, because pyproj takes an array of one element for a number.
    columns = [column.tolist() if len(column) == 1 else column for column in (*starts.T, *ends.T)]
    return np.asarray(_ELLIPSOID.inv(*columns)[2]) / 1000


def steps_km(points: Floats, owners: Ints) -> Floats:
    """The distance to each vertex from the one before it, and 0 for the first of a line."""
    steps = np.zeros(len(points))
    steps[1:] = np.where(owners[1:] == owners[:-1], distances_km(points[:-1], points[1:]), 0)
    return steps


def lengths_km(lines: np.ndarray, *, swapped: bool = False) -> Floats:
    """NaN where there is no line."""
    parts, features = shapely.get_parts(lines, return_index=True)
    points, owners = shapely.get_coordinates(parts, return_index=True)
    steps = steps_km(points[:, ::-1] if swapped else points, owners)
    return np.where(shapely.is_missing(lines), np.nan, np.bincount(features[owners], steps, len(lines)))


def in_space(points: Floats) -> Floats:
    """Metres from the Earth's centre, so that nearness holds at the date line and the poles."""
    lon, lat = np.radians(points).T
    return _EARTH_RADIUS_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def nearest(points: Floats, among: Floats) -> tuple[Floats, Ints]:
    """For each point, the straight distance in metres to the nearest of `among`, and its position."""
    return KDTree(in_space(among)).query(in_space(points))


def seems_swapped(points: Floats, reference: Floats) -> bool:
    """Whether points are far from the reference as they stand, and on it once swapped."""
    if not len(points) or not len(reference) or not (np.abs(points[:, 0]) <= 90).all():
        return False
    sample = points[:: max(len(points) // _SAMPLE, 1)]
    reference = reference[:: max(len(reference) // (20 * _SAMPLE), 1)]
    gaps, swapped_gaps = nearest(sample, reference)[0], nearest(sample[:, ::-1], reference)[0]
    return bool(gaps.min() > _FAR_M and np.median(swapped_gaps) < _NEAR_M)
