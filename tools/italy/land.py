"""The road and rail networks, from OpenStreetMap's main lines."""

import json
import re

import numpy as np
import pandas as pd
import shapely

from .atlas import Atlas
from .geometry import Bools, Floats
from .graph import Graph
from .mend import add_line, close_gaps
from .simplify import drop_stubs, merge_chains, merge_junctions
from .sources import Archives, compiled_list

_SOURCE_FILES = {"road": "world_highways.py", "rail": "world_railways.py"}
_WIDEST_GAP_KM = {"road": 4, "rail": 10}
_EXTENT = shapely.box(-11, 30, 45, 69)
# Morocco has roads because lorries reach it by ferry. The rest of the southern shore is served by its ports.
_BEYOND_EUROPE = {"road": ["MA", "TR"], "rail": ["TR"]}
_CLOSED_BORDERS = [("UA", "RU"), ("UA", "BY")]
# Ticino and the Mesolcina are Swiss, but lie south of the main ridge.
_SOUTHERN_SWITZERLAND = shapely.Polygon(
    [(8.4, 46.45), (8.62, 46.56), (9.05, 46.58), (9.1, 46.48), (9.27, 46.48), (9.3, 45.7), (8.4, 45.7)]
)
_JUNCTION_RADIUS_KM = {"italy": 0.3, "abroad": 1.1}
# Smaller pieces of network are not fit to take the end of a listed line.
_LEAST_COMPONENT_NODES = 8


def build_land(mode: str, archives: Archives, atlas: Atlas, places: Floats) -> Graph:
    """The node nearest to each of `places` is kept."""
    graph = _within_study(_read(mode, archives), mode, atlas)
    country = atlas.country_at(graph.points)
    south = _is_south_of_alps(graph.points, atlas)
    radius_km = np.where(south, _JUNCTION_RADIUS_KM["italy"], _JUNCTION_RADIUS_KM["abroad"])
    graph = merge_junctions(graph, radius_km, np.char.add(country, south.astype(str)))
    graph = close_gaps(graph, atlas, _WIDEST_GAP_KM[mode])

    is_open = south[graph.ends[:, 0]] == south[graph.ends[:, 1]]
    for first, second in _CLOSED_BORDERS:
        is_open &= ~((country[graph.ends] == first).any(axis=1) & (country[graph.ends] == second).any(axis=1))
    graph = _with_listed_lines(graph.keeping(is_open), mode, atlas).main_component()

    pinned = np.zeros(len(graph.points), dtype=bool)
    pinned[graph.nearest_node(places)] = True
    pinned[graph.ends[graph.links.link.notna()]] = True
    graph = drop_stubs(graph, pinned)
    country = atlas.country_at(graph.points)[graph.ends]
    pinned[graph.ends[country[:, 0] != country[:, 1]]] = True
    return _with_countries(merge_chains(graph, pinned), atlas)


def _read(mode: str, archives: Archives) -> Graph:
    """The file is Python, but its two literals are JSON once the keys are quoted."""
    lines = archives.read("scgraph-data", f"scgraph_data/{_SOURCE_FILES[mode]}").decode().splitlines()
    neighbours = json.loads(re.sub(r"(\d+):", r'"\1":', lines[2].removeprefix("graph=")))
    points = np.array(json.loads(lines[3].removeprefix("nodes=")))[:, ::-1]
    rows = [(a, int(b), km) for a, lengths in enumerate(neighbours) for b, km in lengths.items() if a < int(b)]
    return Graph(points, pd.DataFrame(rows, columns=["a", "b", "length_km"]))


def _within_study(graph: Graph, mode: str, atlas: Atlas) -> Graph:
    zones = compiled_list("foreign_zones")
    wanted = shapely.contains_xy(_EXTENT, *graph.points.T)
    countries = ["IT", *zones.zone[zones.group == "europe"], *_BEYOND_EUROPE[mode]]
    wanted[wanted] = np.isin(atlas.country_at(graph.points[wanted]), countries)
    links = graph.keeping(wanted[graph.ends].all(axis=1)).links
    number = np.cumsum(wanted) - 1
    return Graph(graph.points[wanted], links.assign(a=number[links.a], b=number[links.b]))


def _is_south_of_alps(points: Floats, atlas: Atlas) -> Bools:
    return (atlas.country_at(points) == "IT") | shapely.contains_xy(_SOUTHERN_SWITZERLAND, *points.T)


def _with_listed_lines(graph: Graph, mode: str, atlas: Atlas) -> Graph:
    component = graph.components()
    graph = graph.keeping(np.bincount(component)[component[graph.ends[:, 0]]] >= _LEAST_COMPONENT_NODES)
    south = _is_south_of_alps(graph.points, atlas)
    for _, line in compiled_list("crossings").query("mode == @mode").iterrows():
        added = (0, len(graph.points) - len(south))
        graph = add_line(graph, line, np.pad(south, added), np.pad(~south, added))
    lines = pd.concat([compiled_list("missing_lines"), compiled_list("ferries").assign(kind="ferry")])
    for _, line in lines[lines["mode"] == mode].iterrows():
        graph = add_line(graph, line)
    return graph


def _with_countries(graph: Graph, atlas: Atlas) -> Graph:
    """Split each unlisted link at the border it crosses, then give every link on land the country of its middle."""
    country = atlas.country_at(graph.points)[graph.ends]
    to_split = (country[:, 0] != country[:, 1]) & graph.links.link.isna().to_numpy() & (graph.straight_km > 4)
    shares = np.linspace(0.025, 0.975, 20)
    start, end = graph.points[graph.ends[to_split].T]
    samples = start[:, None] + shares[:, None] * (end - start)[:, None]
    in_first = atlas.country_at(samples.reshape(-1, 2)).reshape(-1, len(shares)) == country[to_split, :1]
    share = np.clip(in_first.mean(axis=1), shares[0], shares[-1])
    crossing, border = graph.links[to_split], len(graph.points) + np.arange(len(share))
    halves = pd.concat(
        [
            crossing.assign(b=border, length_km=crossing.length_km * share),
            crossing.assign(a=border, length_km=crossing.length_km * (1 - share)),
        ]
    )
    graph = graph.keeping(~to_split).adding(halves.to_dict("records"), start + share[:, None] * (end - start))
    middle = atlas.country_at(graph.points[graph.ends].mean(axis=1))
    return Graph(graph.points, graph.links.assign(country=pd.Series(middle).mask(graph.links.kind == "ferry")))
