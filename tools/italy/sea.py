"""The world's sea lanes, and the RoRo services that follow them."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import dijkstra

from .atlas import Atlas
from .geometry import Floats, Ints, great_circle_km, parse_path
from .graph import Graph
from .sources import Archives, compiled_list

_LEFT_OUT = shapely.MultiPolygon(
    [
        shapely.box(45, 66.5, 180, 90),  # Northern Sea Route
        shapely.box(-180, 66.5, -60, 90),  # Northwest Passage
        shapely.box(40, 46, 50, 50),  # Volga-Don Canal
        shapely.box(22.95, 37.9, 23.02, 37.97),  # Corinth Canal, too narrow for most cargo ships
    ]
)
_APPROACH_CANDIDATES = 12
# An approach that seems to cross a kilometre of land is as bad as one this much longer.
_LAND_PENALTY = 10


def build_sea(archives: Archives, atlas: Atlas, ports: Floats) -> Graph:
    """Each port has a node of its own, at its very position."""
    graph = _read(archives)
    graph = graph.keeping(~shapely.intersects(_lines(graph), _LEFT_OUT)).main_component()
    for _, passage in compiled_list("passages").iterrows():
        graph = _through_one_link(graph, passage)
    graph = _with_approaches(graph, atlas, ports)
    return Graph(graph.points, graph.links.assign(length_km=np.maximum(graph.straight_km, 0.01)))


def build_roro(sea: Graph, ports: pd.DataFrame) -> Graph:
    """`ports` has `terminal`, `lon` and `lat`."""
    services, points = compiled_list("roro_services"), ports[["lon", "lat"]].to_numpy()
    number = pd.Series(range(len(ports)), ports.terminal)
    a, b = number[services.from_port].to_numpy(), number[services.to_port].to_numpy()
    berth = sea.nearest_node(points)
    names = ports.name.to_numpy()
    links = {
        "link": "roro-" + services.from_port + "-" + services.to_port,
        "a": a,
        "b": b,
        "length_km": dijkstra(sea.matrix(), indices=berth)[a, berth[b]].round(),
        "time_h": services.time_h,
        "name": names[a] + " - " + names[b],
    }
    return Graph(points, pd.DataFrame(links))


def _read(archives: Archives) -> Graph:
    """Lanes end on the antimeridian from both sides, and a link of no length joins each such pair."""
    lanes = json.loads(archives.read("searoute", "searoute-1.6.0/searoute/data/marnet_searoute.geojson"))
    lines = shapely.get_parts([shapely.geometry.shape(lane["geometry"]) for lane in lanes["features"]])
    pairs = np.array([pair for line in lines for pair in pairwise(line.coords)]).round(4)
    pairs[..., 0] -= 360 * np.sign(pairs[..., 0]) * (np.abs(pairs[..., 0]) > 180)
    seam = np.unique(pairs[np.abs(pairs[..., 0]) == 180][:, 1])
    pairs = np.concatenate([pairs, [[(-180, lat), (180, lat)] for lat in seam]])
    points, ends = np.unique(pairs.reshape(-1, 2), axis=0, return_inverse=True)
    graph = Graph(points, pd.DataFrame(ends.reshape(-1, 2), columns=["a", "b"]))
    return Graph(points, graph.links.assign(length_km=np.maximum(graph.straight_km, 0.01))).without_duplicates()


def _lines(graph: Graph) -> Floats:
    """A link across the antimeridian shrinks to its first point."""
    ends = graph.points[graph.ends]
    wraps = np.abs(ends[:, 0, 0] - ends[:, 1, 0]) > 180
    ends[wraps, 1] = ends[wraps, 0]
    return shapely.linestrings(ends)


def _through_one_link(graph: Graph, passage: pd.Series) -> Graph:
    gate, mouths = parse_path(passage["gate"]), parse_path(passage["path"])
    crosses = shapely.intersects(_lines(graph), shapely.linestrings(gate))
    first = len(graph.points)
    links = [{"link": passage["link"], "name": passage["name"], "a": first, "b": first + 1}]
    for node in np.unique(graph.ends[crosses]):
        is_beyond = _side(gate, graph.points[node]) != _side(gate, mouths[0])
        links.append({"a": node, "b": first + is_beyond})
    return graph.keeping(~crosses).adding(links, mouths)


def _side(line: Floats, point: Floats) -> bool:
    return bool(np.linalg.det([line[1] - line[0], point - line[0]]) > 0)


def _with_approaches(graph: Graph, atlas: Atlas, ports: Floats) -> Graph:
    nodes = np.flatnonzero(graph.degree)
    links = [
        {"a": len(graph.points) + number, "b": _approach(graph.points, nodes, port, atlas)}
        for number, port in enumerate(ports)
    ]
    return graph.adding(links, ports)


def _approach(points: Floats, nodes: Ints, port: Floats, atlas: Atlas) -> int:
    near = nodes[np.argsort(great_circle_km(port, points[nodes]), kind="stable")[:_APPROACH_CANDIDATES]]
    over_land_km = np.array([atlas.km_over_land(port, points[node]) for node in near])
    return int(near[np.argmin(great_circle_km(port, points[near]) + _LAND_PENALTY * over_land_km)])
