"""Zones from GeoJSON, GeoPackage and zipped shapefiles, known by their content and reprojected to WGS84."""

from dss.formats.shapes.display import for_map
from dss.formats.shapes.opening import is_shapes
from dss.formats.shapes.options import ShapeOptions
from dss.formats.shapes.zones import ShapesDescription, ZoneShapes, describe_shapes, read_shapes

__all__ = ["ShapeOptions", "ShapesDescription", "ZoneShapes", "describe_shapes", "for_map", "is_shapes", "read_shapes"]
