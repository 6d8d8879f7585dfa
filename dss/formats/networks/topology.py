"""Make a graph of lines: nodes where they end, and a link for each stretch between nodes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from dss.formats.networks.places import ROUNDING_M, in_space, steps_km
from models_core.arrays import Floats, Ints

_NEIGHBOURS = 12


@dataclass(frozen=True, eq=False)
class Graph:
    points: Floats
    """(lon, lat) of each node."""
    moves_m: Floats
    """For each node, the farthest that a line's end was moved to meet it."""
    pieces: pd.DataFrame
    """line, start and end (positions), and share (of the line's length), in the order of the lines."""


def build_graph(lines: np.ndarray, stops: Floats, tolerance_m: float, *, split: bool) -> Graph:
    """`stops` are points that split a line as another line's end does. Lines that only cross may be on a bridge."""
    parts, features = shapely.get_parts(lines, return_index=True)
    points, owners = shapely.get_coordinates(parts, return_index=True)
    is_first, is_last = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=-1) != 0
    is_end = is_first | is_last
    reach_m = tolerance_m + ROUNDING_M

    end_of_vertex, distinct = pd.factorize(np.vstack([points[is_end], stops]) @ np.array([1, 1j]))
    ends = np.column_stack([distinct.real, distinct.imag])
    tree = KDTree(in_space(ends))
    node_of_end = _clusters(tree, reach_m)
    leaders = np.unique(node_of_end, return_index=True)[1]
    moves_m = np.zeros(len(leaders))
    np.maximum.at(moves_m, node_of_end, np.linalg.norm(tree.data - tree.data[leaders[node_of_end]], axis=1))

    nodes, gaps_m = np.full(len(points), -1), np.full(len(points), -1.0)
    nodes[is_end] = node_of_end[end_of_vertex[: is_end.sum()]]
    if split:
        gaps_m[~is_end], found = tree.query(in_space(points[~is_end]), distance_upper_bound=reach_m)
        nodes[~is_end] = np.append(node_of_end, -1)[found]
    cuts = np.union1d(np.flatnonzero(is_end), _closest_of_each_pass(nodes, gaps_m, is_first))
    is_piece = ~is_last[cuts[:-1]]
    starts, finishes = cuts[:-1][is_piece], cuts[1:][is_piece]

    piece_km = np.add.reduceat(np.append(steps_km(points, owners), 0), starts + 1)
    line = features[owners[starts]]
    line_km = np.bincount(line, piece_km)[line]
    shares = np.divide(piece_km, line_km, out=1 / np.bincount(line)[line], where=line_km > 0)
    pieces = pd.DataFrame({"line": line, "start": nodes[starts], "end": nodes[finishes], "share": shares})
    return Graph(ends[leaders], moves_m, pieces)


def count_parts(starts: Ints, ends: Ints, nodes: int) -> Ints:
    """The number of nodes in each connected part, whatever the links' direction."""
    return np.bincount(_components(starts, ends, nodes))


def _components(starts: Ints, ends: Ints, nodes: int) -> Ints:
    joined = coo_array((np.ones(len(starts), dtype=bool), (starts, ends)), shape=(nodes, nodes))
    return connected_components(joined, directed=False)[1]


def _clusters(tree: KDTree, reach_m: float) -> Ints:
    # A bounded number of neighbours keeps a wide tolerance from filling the memory.
    neighbours = tree.query(tree.data, _NEIGHBOURS, distance_upper_bound=reach_m)[1]
    points, ranks = np.nonzero(neighbours < tree.n)
    return _components(points, neighbours[points, ranks], tree.n)


def _closest_of_each_pass(nodes: Ints, gaps_m: Floats, is_first: np.ndarray) -> Ints:
    """Several vertices in a row can be within reach of one node; the line is cut at only one of them."""
    passes = np.cumsum(is_first | (np.diff(nodes, prepend=-1) != 0))
    near = np.flatnonzero(nodes >= 0)
    ranked = near[np.lexsort((gaps_m[near], passes[near]))]
    return ranked[np.diff(passes[ranked], prepend=-1) != 0]
