"""The shapes of a study's zones, as a dataset."""

from collections.abc import Collection

from dss.formats.shapes import ZoneShapes
from dss.formats.study.datasets import Dataset, Provenance
from models_core.errors import InputError, Problem, listing


def shapes_dataset(shapes: ZoneShapes, zones: Collection[str], provenance: Provenance) -> Dataset:
    """Keep the shapes of `zones`. A file may cover more ground than the study, but must cover some of it."""
    known = set(zones)
    features = [feature for feature in shapes.geojson["features"] if feature["properties"]["zone"] in known]
    others = [code for code in shapes.zones["zone"] if code not in known]
    if others and not features:
        raise InputError(Problem(f"none of its codes ({listing(others, 4)}) is a zone of the study", shapes.source))
    notes = (*shapes.notes, f"Shapes of no zone in the study, left out: {listing(others)}.") if others else shapes.notes
    return Dataset({"type": "FeatureCollection", "features": features}, provenance, shapes.source, notes)
