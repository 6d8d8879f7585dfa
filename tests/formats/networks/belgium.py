"""The Nodus demonstration data of Belgium, as a study."""

import pandas as pd

from dss.formats.networks import read_network
from dss.formats.networks.folder import add_to_folder
from dss.formats.reading import read_table
from dss.formats.shapes import ShapeOptions, read_shapes
from dss.formats.writing import write_table
from tests.formats.networks.helpers import zipped

OD_TABLES = {"road": "od_road.dbf", "rail": "od_rail.dbf", "waterway": "od_iww.dbf"}
SETTINGS = """format = 1
name = "Belgium"
description = "The Nodus demonstration data. Its files state no year, so the base year is assumed."
base_year = 2010
home_country = "BE"
"""


def belgian_files(reference_data):
    return reference_data / "data" / "networks" / "belgium"


def write_belgium_study(reference_data, folder):
    source = belgian_files(reference_data)
    centroids = zipped({path.name: path.read_bytes() for path in source.glob("centroids.*")})
    options = ShapeOptions(code_field="num", name_field="zone2_name", country_field="isocountry")
    flows = pd.concat(_flows(source / name, mode) for mode, name in OD_TABLES.items())
    groups = sorted(set(flows["commodity"]))
    tables = {
        "zones": read_shapes(centroids, "centroids.zip", options).zones,
        "commodities": pd.DataFrame({"commodity": groups, "name": [f"Group {group}" for group in groups]}),
        "flows": flows,
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.toml").write_text(SETTINGS, encoding="utf-8")
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("wb") as target:
            write_table([table], target, "csv")
    add_to_folder(read_network(source, "belgium"), folder)
    return folder


def _flows(path, mode):
    table = read_table(path)
    tonnes, problems = table.numbers("qty")
    assert not problems
    codes = {"origin": "org", "destination": "dst", "commodity": "grp"}
    return pd.DataFrame({name: list(table.text(field)) for name, field in codes.items()}).assign(
        mode=mode, tonnes=tonnes
    )
