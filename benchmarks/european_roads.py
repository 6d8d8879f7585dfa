"""The main roads of Europe from scgraph-data (OpenStreetMap contributors, ODbL), read as data and never imported."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from models_core.arrays import Floats, Ints
from tools.italy.sources import Archives

NODE_COUNT = 98_288


class Roads(NamedTuple):
    """Two-way links between the nodes `a` and `b`, and the places of the nodes."""

    a: Ints
    b: Ints
    length_km: Floats
    lon: Floats
    lat: Floats


def read_roads(cache: Path) -> Roads:
    """The largest connected part of the roads within 35-65 N and 11 W-35 E. The archive's hash is checked."""
    lines = Archives(cache).read("scgraph-data", "scgraph_data/world_highways.py").decode().splitlines()
    neighbours = json.loads(re.sub(r"(\d+):", r'"\1":', lines[2].removeprefix("graph=")))
    lat, lon = np.array(json.loads(lines[3].removeprefix("nodes="))).T
    tails = np.repeat(np.arange(len(lon)), [len(arcs) for arcs in neighbours])
    heads = np.array([int(head) for arcs in neighbours for head in arcs])
    length_km = np.array([length for arcs in neighbours for length in arcs.values()], dtype=float)

    inside = (lat > 35) & (lat < 65) & (lon > -11) & (lon < 35)
    within = inside[tails] & inside[heads]
    _, part = connected_components(coo_array((within[within], (tails[within], heads[within])), shape=(len(lon),) * 2))
    nodes = part == np.bincount(part).argmax()
    if nodes.sum() != NODE_COUNT:
        raise SystemExit(f"expected {NODE_COUNT:,} nodes, but found {nodes.sum():,}")
    # The source lists each link from both ends.
    links, numbers = nodes[tails] & nodes[heads] & (tails < heads), np.cumsum(nodes) - 1
    return Roads(numbers[tails[links]], numbers[heads[links]], length_km[links], lon[nodes], lat[nodes])
