"""Write the tables of the built-in Italy study, from pinned open data and model-compiled lists."""

import argparse
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from italy.atlas import Atlas
from italy.economy import economy_tables
from italy.indicators import GEOGRAPHIC_COLUMNS, indicator_tables
from italy.input_output import input_output_tables
from italy.land import build_land
from italy.partial_share import partial_share_tables
from italy.sea import build_roro, build_sea
from italy.sources import Archives
from italy.tables import listed_terminals, network_tables
from italy.zones import build_zones, zone_at, zones_geojson
from platformdirs import user_cache_path

FOLDER = Path(__file__).parent.parent / "dss" / "examples" / "italy"
LARGE_TABLES = ("nodes", "links", "flows")
# These licences ask that their text go with the data.
LICENCE_TEXTS = {
    "airportsdata": "airportsdata-20261103.dist-info/licenses/LICENSE",
    "searoute": "searoute-1.6.0/LICENCE.txt",
}


def geography_tables(archives: Archives, folder: Path) -> dict[str, pd.DataFrame]:
    atlas = Atlas(archives)
    zones, terminals = build_zones(archives, atlas), listed_terminals(archives)
    terminals["zone"] = zone_at(zones, atlas, terminals[["lon", "lat"]].to_numpy())
    points, mode = terminals[["lon", "lat"]].to_numpy(), terminals["mode"]
    sea = build_sea(archives, atlas, np.unique(points[mode.isin(["sea", "roro"])], axis=0))
    graphs = {
        "road": build_land("road", archives, atlas, np.vstack([zones[["lon", "lat"]], points])),
        "rail": build_land("rail", archives, atlas, points[mode == "rail"]),
        "sea": sea,
        "roro": build_roro(sea, terminals[mode == "roro"]),
    }
    tables = network_tables(graphs, terminals) | {
        "zones": zones[["zone", "name", "country", "lon", "lat", "region"]],
        "groups": pd.DataFrame({"group": zones.group, "member": zones.zone}).sort_values(["group", "member"]),
        "indicators": zones[GEOGRAPHIC_COLUMNS],
    }
    (folder / "zones.geojson").write_text(zones_geojson(zones), newline="\n")
    for package, member in LICENCE_TEXTS.items():
        (folder / f"LICENSE-{package}").write_bytes(archives.read(package, member))
    return tables


# In order: each takes the archives and the folder, which holds what the earlier ones made, and returns tables by kind.
MAKERS = {
    "geography": geography_tables,
    "economy": economy_tables,
    "indicators": indicator_tables,
    "partial_share": partial_share_tables,
    "input_output": input_output_tables,
}


def write(tables: dict[str, pd.DataFrame], folder: Path) -> None:
    for name, table in tables.items():
        if name in LARGE_TABLES:
            table.to_parquet(folder / f"{name}.parquet", index=False, compression="zstd", compression_level=19)
        else:
            table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
        print(f"{name}: {len(table):,} rows")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, default=user_cache_path("freightcast") / "italy", help="for downloads")
    parser.add_argument("--out", type=Path, default=FOLDER, help="for the tables")
    parser.add_argument("--economy-only", action="store_true", help="keep the zones and networks as they are")
    parser.add_argument("--only", nargs="+", choices=MAKERS, default=list(MAKERS), help="keep all the other tables")
    arguments = parser.parse_args()
    archives, out = Archives(arguments.cache), arguments.out
    if out.resolve() != FOLDER.resolve():
        shutil.copytree(FOLDER, out, dirs_exist_ok=True)
    for name, make in MAKERS.items():
        if name in arguments.only and not (arguments.economy_only and name == "geography"):
            write(make(archives, out), out)
