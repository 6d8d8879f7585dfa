"""Bring coordinates to WGS84 longitude and latitude."""

import re
from typing import Any

import numpy as np
import shapely

from dss.formats.shapes.layer import WGS84, refusal
from models_core.arrays import Ints
from models_core.errors import InputError, Problem

_AUTHORITY_CODE = re.compile(
    r"(?:(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?([A-Z]{3,4})[:/](?:[\d.]*[:/])?)?(CRS84|\d{4,6})",
    re.IGNORECASE,
)
_ASK = "give the right one as the option crs, such as EPSG:3035"


class MisplacedError(InputError):
    """Coordinates do not fit their system. `positions` are those of the geometries at fault."""

    positions: Ints


def to_wgs84(
    geometries: np.ndarray, declared: str | None, chosen: str | None, file: str
) -> tuple[np.ndarray, list[str]]:
    """The geometries in degrees, and notes on what was done or assumed. `chosen` overrides `declared`."""
    crs = chosen or declared
    if crs is None:
        if not _fits_degrees(geometries):
            raise _misplaced(
                geometries, file, f"the file names no coordinate system, and its coordinates are not degrees; {_ASK}"
            )
        return geometries, [
            "The file names no coordinate system. Its coordinates fit degrees, and were taken as WGS84."
        ]
    if _code(crs) in (WGS84, "OGC:CRS84"):
        if not _fits_degrees(geometries):
            cause = f"the coordinate system is given as WGS84, but the coordinates are not degrees; {_ASK}"
            raise _misplaced(geometries, file, cause)
        return geometries, []
    return _reproject(geometries, crs, file)


def crs_label(crs: str | None) -> str | None:
    """A code such as EPSG:3035, or the name that well-known text starts with."""
    if crs is None:
        return None
    name = re.match(r'\w+\s*\[\s*"([^"]*)"', crs)
    return _code(crs) or (name[1] if name else crs)[:100]


def _code(crs: str) -> str | None:
    found = _AUTHORITY_CODE.fullmatch(crs)
    if not found:
        return None
    return "OGC:CRS84" if found[2].upper() == "CRS84" else f"{found[1] or 'EPSG'}:{found[2]}".upper()


def _fits_degrees(geometries: np.ndarray) -> bool:
    return not len(_beyond_degrees(geometries))


def _beyond_degrees(geometries: np.ndarray) -> Ints:
    coordinates, owners = shapely.get_coordinates(geometries, return_index=True)
    # Rounding carries world maps a hair past the date line and the poles.
    return np.unique(owners[~(np.abs(coordinates) <= (180.001, 90.001)).all(axis=1)])


def _misplaced(geometries: np.ndarray, file: str, cause: str) -> MisplacedError:
    error = MisplacedError(Problem(cause, file))
    error.positions = _beyond_degrees(geometries)
    return error


def _reproject(geometries: np.ndarray, crs: str, file: str) -> tuple[np.ndarray, list[str]]:
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    label, code = crs_label(crs), _code(crs)
    try:
        # Codes and well-known text only: a PROJ string can name files to open.
        system = pyproj.CRS.from_authority(*code.split(":")) if code else pyproj.CRS.from_wkt(crs)
        transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise refusal(file, f"the coordinate system ({label}) is not known; {_ASK}") from error
    if system.equals(WGS84, ignore_axis_order=True):
        return to_wgs84(geometries, WGS84, None, file)
    if system.is_projected and _has_coordinates(geometries) and _fits_degrees(geometries):
        raise refusal(file, f"the coordinates look like degrees, which {label} does not use; {_ASK}")
    moved = shapely.transform(geometries, transformer.transform, interleaved=False)
    if not (system.is_projected or system.is_geographic) or not _fits_degrees(moved):
        raise _misplaced(moved, file, f"the coordinates do not fit the coordinate system {label}; {_ASK}")
    return moved, [f"Reprojected from {label} to WGS84."]


def _has_coordinates(geometries: Any) -> bool:
    return bool(shapely.get_num_coordinates(geometries).any())
