"""Shortest paths on two networks of Transportation Networks for Research, and a matrix file written by Visum."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from dss.formats.reading import read_table
from models_core.arrays import Floats, Ints
from models_core.routing import Router
from tools.validation.cases import Check, expected_of, read_case, table_of
from tools.validation.text import blocks

NETWORKS = {"net_siouxfalls": "Sioux Falls", "net_chicago_sketch": "Chicago Sketch"}


class RoadCase(NamedTuple):
    """Nodes count from 0, and the first of them are the zones."""

    nodes: int
    tails: Ints
    heads: Ints
    time: Floats
    length: Floats
    demand: Floats
    skim: Floats
    flow_times_time: float


def road_case(reference: Path, name: str) -> RoadCase:
    (links, expected), folder = read_case(reference, name, "links.csv"), reference / "cases" / name
    trips, demand = pd.read_csv(next(folder.glob("demand.csv*"))), np.zeros((expected["zones"],) * 2)
    np.add.at(demand, (trips["origin"] - 1, trips["destination"] - 1), trips["trips"])
    return RoadCase(
        expected["nodes"],
        *(links[end].to_numpy() - 1 for end in ("a_node", "b_node")),
        *(links[column].to_numpy(float) for column in ("free_flow_time", "length")),
        demand,
        pd.read_csv(folder / "skim_free_flow_time.csv", index_col=0).to_numpy(),
        expected["demand_x_skim"],
    )


def routed(reference: Path, name: str) -> Check:
    case = road_case(reference, name)
    routes = Router(case.nodes, case.tails, case.heads, *np.zeros((2, case.nodes))).with_costs(case.time)
    zones, trips = np.arange(len(case.demand)), case.demand.sum()
    (skim, _), (flows,) = routes.skim(zones, zones, [case.length]), routes.assign(zones, zones, [case.demand])
    theirs, ours = np.append(case.flow_times_time / trips, case.skim), np.append(flows @ case.time / trips, skim)
    return Check(
        f"{NETWORKS[name]}: skims and loads", "Peer: AequilibraE", "Time on links, for each trip", theirs, ours
    )


def visum(reference: Path) -> Check:
    matrices = expected_of(reference, "omx_visum")["files"]["example.omx"]["matrices"]
    table, theirs, ours = read_table(reference / "cases" / "omx_visum" / "example.omx"), [], []
    for name in sorted(matrices, key=lambda name: name != "IVT"):
        stated = matrices[name]
        values = table.numbers(name.lower())[0].reshape(stated["shape"])
        theirs += [stated["cell_1_2"], stated["cell_2_1"], stated["nansum"] / values.size]
        ours += [values[1, 2], values[2, 1], values.mean()]
    return Check("An OMX file from PTV Visum: cells and means", "Peer: h5py", "A cell of `IVT`", theirs, ours)


def section(reference: Path) -> str:
    return blocks(
        """Both networks are from Transportation Networks for Research. Equal paths make the load of a single link
        ambiguous, so loads are compared by their total time.""",
        table_of([*(routed(reference, name) for name in NETWORKS), visum(reference)]),
    )
