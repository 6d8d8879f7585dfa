"""Invented studies as datasets, which can be stored in a database."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.invented import GRAVITY, table_study
from dss.examples import BUILT_IN_STUDIES
from dss.formats.study.datasets import Dataset
from dss.formats.study.folder import read_datasets
from models_core.study import Study

ITALY = BUILT_IN_STUDIES["italy"]
NETWORK_FILES = ("nodes.parquet", "links.parquet", "link_sets.csv")
# Name, modes, and whether general cargo goes in containers.
NETWORK_CHAINS = (
    ("road", "road", 0),
    ("road_container", "road", 1),
    ("rail", "rail", 0),
    ("rail_container", "rail", 1),
    ("roro", "roro", 0),
    ("roro_container", "roro", 1),
    ("sea", "sea", 0),
    ("sea_container", "sea", 1),
    ("rail_sea", "rail sea", 0),
    ("rail_sea_container", "rail sea", 1),
    ("rail_roro", "rail roro", 0),
    ("air", "air", 0),
)
LOAD_TYPES = ("dry_bulk", "general_cargo", "liquid_bulk", "general_cargo")


def table_datasets(study: Study) -> dict[str, Dataset]:
    """Of a study that `table_study` made."""
    assert study.service is not None
    zones = {"zone": study.zones.codes, "country": [f"C{at % 40}" for at in range(len(study.zones))]}
    places = np.random.default_rng(4).uniform((-5, 38), (25, 58), (len(study.zones), 2))
    tables = {"zones": pd.DataFrame(zones).assign(name=study.zones.codes, lon=places[:, 0], lat=places[:, 1])}
    if nests := study.nests.get(study.commodities[0]):
        rows = [(at, study.chains[chain], nest.scale) for at, nest in enumerate(nests) for chain in nest.modes]
        tables["nests"] = pd.DataFrame(rows, columns=["nest", "mode", "scale"])
    return _read(tables, study, study.chains, ()) | {"service": Dataset(study.service)}


def network_datasets(zones: int) -> dict[str, Dataset]:
    """The links and terminals of the Italy study, with zones on random road nodes in Europe, and three load types."""
    study, links = table_study(zones), pd.read_parquet(ITALY / "links.parquet").query("mode == 'road'")
    nodes = pd.read_parquet(ITALY / "nodes.parquet").query("-9 < lon < 30 and 37 < lat < 60")
    sites = links.dropna(subset="country").query("country != ''").drop_duplicates("from_node")
    sites = (
        sites[["from_node", "country"]].merge(nodes, left_on="from_node", right_on="node").sample(zones, random_state=1)
    )
    chains = pd.DataFrame(NETWORK_CHAINS, columns=["chain", "modes", "container"])
    tables = {
        "zones": sites[["country", "lon", "lat"]].assign(zone=study.zones.codes, name=study.zones.codes),
        "terminals": pd.read_csv(ITALY / "terminals.csv", dtype=str).drop(columns="zone"),
        "chains": chains.assign(min_km=np.where(chains["modes"] == "road", 0, 100)),
    }
    return _read(tables, study, tuple(chains["chain"]), NETWORK_FILES)


def _read(
    tables: dict[str, pd.DataFrame], study: Study, chains: tuple[str, ...], copied: tuple[str, ...]
) -> dict[str, Dataset]:
    """Small tables are checked like any others. The matrices have more rows than a file may, and are taken as made."""
    goods = pd.DataFrame({"commodity": study.commodities})
    gravity = {name: value for name, value in vars(GRAVITY).items() if name not in ("dummies", "logsum_is_published")}
    tables = tables | {
        "commodities": goods.assign(name=study.commodities, load_type=np.resize(LOAD_TYPES, len(goods))),
        "choice": goods.merge(pd.DataFrame({"mode": chains}), how="cross").assign(constant=0, cost=-0.03, time=-0.03),
        "gravity": goods.assign(**gravity),
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "study.toml").write_text('format = 1\nname = "Invented"\nbase_year = 2020\n')
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        for name in copied:
            (folder / name).write_bytes((ITALY / name).read_bytes())
        return read_datasets(folder) | {"flows": Dataset(study.flows)}
