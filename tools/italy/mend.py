"""Close the gaps in the source's roads and railways, and add the listed lines."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from .atlas import Atlas
from .geometry import Bools, great_circle_km, in_space, parse_path
from .graph import Graph

GAP_WINDING = 1.15
LEAST_DETOUR_KM = 40
# Between two dead ends, where the source has lost a tunnel or a viaduct.
WIDEST_BREAK_KM = 10
# Coasts are coarse, so a line along the shore may seem to run over water.
MOST_WATER_KM = 3
ON_THE_LINE_KM = 2


def close_gaps(graph: Graph, atlas: Atlas, widest_km: float) -> Graph:
    """Join each dead end to the closest node ahead of it that it reaches only by a long way round, or not at all."""
    matrix, degree, space = graph.matrix(), graph.degree, in_space(graph.points)
    nodes = np.flatnonzero(degree)
    tree = KDTree(space[nodes])
    links = []
    for tip in np.flatnonzero(degree == 1):
        near = nodes[tree.query_ball_point(space[tip], WIDEST_BREAK_KM, return_sorted=True)]
        heading = space[tip] - space[matrix.indices[matrix.indptr[tip]]]
        step = space[near] - space[tip]
        is_ahead, is_close, is_tip = step @ heading > 0, np.linalg.norm(step, axis=1) <= widest_km, degree[near] == 1
        near = near[(is_ahead & is_tip) | (is_close & (is_ahead | is_tip))]
        if len(near):
            near = near[np.isinf(dijkstra(matrix, indices=tip, limit=LEAST_DETOUR_KM)[near])]
        if len(near):
            gap_km = great_circle_km(graph.points[tip], graph.points[near])
            other = near[gap_km.argmin()]
            pair = graph.points[[tip, other]]
            if atlas.km_over_water(*pair) <= MOST_WATER_KM and len(set(atlas.landmass_at(pair))) == 1:
                links.append({"a": tip, "b": other, "length_km": GAP_WINDING * gap_km.min()})
    return graph.adding(links).without_duplicates()


def add_line(graph: Graph, line: pd.Series, may_start: Bools | bool = True, may_end: Bools | bool = True) -> Graph:
    """Add a listed line as a chain of links, the first of which takes its code.

    An end that is not on the network gets a node of its own, and a link to the nearest allowed node.
    """
    path = parse_path(line["path"])
    pieces_km = great_circle_km(path[:-1], path[1:])
    if line["length_km"] < 0.97 * pieces_km.sum():
        raise SystemExit(f"{line['link']} is listed as shorter than its path of {pieces_km.sum():.0f} km")
    nodes = list(range(len(graph.points), len(graph.points) + len(path)))
    links = []
    for end, allowed in ((0, may_start), (-1, may_end)):
        node = graph.nearest_node(path[[end]], allowed)[0]
        gap_km = float(great_circle_km(graph.points[node], path[end]))
        if gap_km > ON_THE_LINE_KM:
            links.append({"a": nodes[end], "b": node, "length_km": GAP_WINDING * gap_km})
        else:
            nodes[end], path[end] = node, graph.points[node]
    lengths_km = np.maximum(line["length_km"] * pieces_km / pieces_km.sum(), great_circle_km(path[:-1], path[1:]))
    shared = line.drop(["link", "mode", "length_km", "path"]).to_dict()
    for number, ((a, b), length_km) in enumerate(zip(pairwise(nodes), lengths_km, strict=True), start=1):
        code = line["link"] if number == 1 else f"{line['link']}-{number}"
        links.append(shared | {"link": code, "a": a, "b": b, "length_km": length_km})
    return graph.adding(links, path)
