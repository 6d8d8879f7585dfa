"""Fewer nodes and links, with the same distances."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from .geometry import Bools, Floats, great_circle_km, in_space
from .graph import Graph

LONGEST_STUB_KM = 15
LONGEST_MERGED_KM = 20
GREATEST_OFFSET_KM = 1.0


def merge_junctions(graph: Graph, radius_km: Floats, region: NDArray[np.str_]) -> Graph:
    """Make one node of those that lie close together in one region, such as the ramps of an interchange.

    A link keeps its excess over the straight line, so that routes keep nearly their length.
    """
    degree, space = graph.degree, in_space(graph.points)
    tree, leader = KDTree(space), np.full(len(space), -1)
    for node in np.argsort(-degree, kind="stable")[: np.count_nonzero(degree)]:
        if leader[node] < 0:
            near = np.array(tree.query_ball_point(space[node], radius_km[node]))
            leader[near[(leader[near] < 0) & (region[near] == region[node])]] = node
    excess_km = np.maximum(graph.links.length_km - graph.straight_km, 0)
    moved = Graph(graph.points, pd.DataFrame(leader[graph.ends], columns=["a", "b"]))
    return Graph(graph.points, moved.links.assign(length_km=moved.straight_km + excess_km)).without_duplicates()


def drop_stubs(graph: Graph, pinned: Bools) -> Graph:
    """Remove the last kilometres of each dead end, unless a pinned node needs them."""
    dropped_km = np.zeros(len(graph.points))
    while True:
        ends = graph.ends
        reach_km = dropped_km[ends] + graph.links.length_km.to_numpy()[:, None]
        is_tip = (graph.degree[ends] == 1) & ~pinned[ends] & (reach_km <= LONGEST_STUB_KM)
        if not is_tip.any():
            return graph
        np.maximum.at(dropped_km, ends[:, ::-1][is_tip], reach_km[is_tip])
        graph = graph.keeping(~is_tip.any(axis=1))


def merge_chains(graph: Graph, pinned: Bools) -> Graph:
    """Join links through nodes that are no junction. Links between two pinned nodes stay as they are."""
    is_fixed = pinned[graph.ends].all(axis=1)
    is_end = pinned | (graph.degree != 2)
    unvisited: dict[int, dict[int, float]] = defaultdict(dict)
    for a, b, length_km in graph.links.loc[~is_fixed, ["a", "b", "length_km"]].itertuples(index=False):
        unvisited[a][b] = unvisited[b][a] = length_km
    links = []
    for start in np.flatnonzero(is_end).tolist():
        while unvisited[start]:
            chain, along_km = [start], [0.0]
            while len(chain) == 1 or not is_end[chain[-1]]:
                following, length_km = unvisited[chain[-1]].popitem()
                del unvisited[following][chain[-1]]
                chain.append(following)
                along_km.append(along_km[-1] + length_km)
            for i, j in pairwise([0, *_shape_points(graph.points[chain], along_km, 0, len(chain) - 1)]):
                if chain[i] != chain[j]:
                    links.append({"a": chain[i], "b": chain[j], "length_km": along_km[j] - along_km[i]})
    merged = Graph(graph.points, pd.DataFrame(links)).without_duplicates()
    return Graph(graph.points, pd.concat([graph.links[is_fixed], merged.links], ignore_index=True))


def _shape_points(points: Floats, along_km: list[float], first: int, last: int) -> list[int]:
    """Douglas-Peucker with a limit on length: the positions to keep after `first`."""
    if last - first < 2:
        return [last]
    between = points[first + 1 : last]
    base_km = great_circle_km(points[first], points[last])
    via_km = great_circle_km(points[first], between) + great_circle_km(between, points[last])
    # The minor semi-axis of the ellipse through each point, with the two ends as foci.
    offset_km = np.sqrt(np.maximum(via_km**2 - base_km**2, 0)) / 2
    if offset_km.max() > GREATEST_OFFSET_KM:
        split = first + 1 + int(offset_km.argmax())
    elif along_km[last] - along_km[first] > LONGEST_MERGED_KM:
        split = (first + last) // 2
    else:
        return [last]
    return _shape_points(points, along_km, first, split) + _shape_points(points, along_km, split, last)
