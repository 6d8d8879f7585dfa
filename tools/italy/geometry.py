"""Distances on the globe. Points are rows of longitude and latitude."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = 111.2


def in_space(points: Floats) -> Floats:
    """Kilometres from the Earth's centre, so that a k-d tree finds true neighbours."""
    lon, lat = np.radians(points[..., 0]), np.radians(points[..., 1])
    return EARTH_RADIUS_KM * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def great_circle_km(start: Floats, end: Floats) -> Floats:
    chord = np.linalg.norm(in_space(start) - in_space(end), axis=-1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_KM), 1))


def nearest(candidates: Floats, points: Floats) -> Ints:
    return KDTree(in_space(candidates)).query(in_space(points))[1]


def parse_path(text: str) -> Floats:
    return np.array([point.split() for point in text.split(";")], dtype=float)
