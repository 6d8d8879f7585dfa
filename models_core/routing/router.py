"""The public face of routing: checks the arguments, and picks the method of search."""

import numpy as np
from numpy.typing import ArrayLike

from models_core.arrays import Floats, Ints
from models_core.routing.graph import Graph, Search, tie_weights


class Routes:
    """The shortest paths under one set of costs. Never changes, so threads may share it.

    `skim`, `assign` and `path` choose the same path for a pair, whatever else is asked for with it.
    """

    def __init__(self, node_count: int, costs: Floats, search: Search) -> None:
        self._node_count = node_count
        self._costs = costs
        self._search = search

    def skim(self, sources: ArrayLike, targets: ArrayLike, attributes: ArrayLike) -> tuple[Floats, Floats]:
        """The least cost (S, T), and the attributes (k, arcs) summed along each path (k, S, T).

        Where there is no path the cost is infinite and the sums are NaN.
        """
        sources, targets = self._ends(sources, targets)
        attributes = np.asarray(attributes, dtype=np.float64)
        if attributes.shape == (0,):
            attributes = attributes.reshape(0, len(self._costs))
        if attributes.shape[1:] != self._costs.shape:
            raise ValueError(f"attributes must have the shape (k, {len(self._costs)}), not {attributes.shape}")
        values = np.ascontiguousarray(np.vstack([self._costs, attributes]))
        if len(sources) and len(targets):
            totals = self._search.skim(sources, targets, values)
        else:
            totals = np.empty((len(values), len(sources), len(targets)))
        cost, sums = totals[0], totals[1:]
        cost[np.isnan(cost)] = np.inf
        return cost, sums

    def assign(self, sources: ArrayLike, targets: ArrayLike, demand: ArrayLike) -> Floats:
        """Load each layer of demand (layers, S, T) on the shortest paths, giving flows (layers, arcs).

        Demand between nodes that no path joins is a ValueError.
        """
        sources, targets = self._ends(sources, targets)
        demand = np.ascontiguousarray(demand, dtype=np.float64)
        if demand.shape[1:] != (len(sources), len(targets)):
            raise ValueError(f"demand must have the shape (layers, {len(sources)}, {len(targets)}), not {demand.shape}")
        if not np.isfinite(demand).all():
            raise ValueError("demand must be finite")
        if not demand.size:
            return np.zeros((len(demand), len(self._costs)))
        return self._search.assign(sources, targets, demand)

    def path(self, source: int, target: int) -> Ints | None:
        """The arcs from source to target in order: empty for the same node, None if there is no path."""
        sources, targets = self._ends([source], [target])
        return self._search.path(int(sources[0]), int(targets[0]))

    def _ends(self, sources: ArrayLike, targets: ArrayLike) -> tuple[Ints, Ints]:
        return _nodes("sources", sources, self._node_count), _nodes("targets", targets, self._node_count)


class Router:
    """A directed graph, prepared for any costs. `tails` and `heads` are by arc; `lon` and `lat` are by node."""

    def __init__(self, node_count: int, tails: ArrayLike, heads: ArrayLike, lon: ArrayLike, lat: ArrayLike) -> None:
        # Numba is slow to import, and a study with no network never needs it.
        from models_core.routing.hierarchy import contract

        tails, heads = _nodes("tails", tails, node_count), _nodes("heads", heads, node_count)
        if len(tails) != len(heads):
            raise ValueError(f"there are {len(tails):,} tails but {len(heads):,} heads")
        lon, lat = _numbers("lon", lon, node_count), _numbers("lat", lat, node_count)
        self._graph = Graph(int(node_count), tails, heads, tie_weights(tails, heads, lon, lat))
        self._hierarchy = contract(self._graph, lon, lat)

    def with_costs(self, costs: ArrayLike) -> Routes:
        """The routes under a cost for each arc. Zero is allowed, and infinity closes the arc."""
        from models_core.routing.dijkstra import Dijkstra
        from models_core.routing.hierarchy_search import HierarchySearch
        from models_core.routing.shortcuts import exact_weights

        costs = _numbers("costs", costs, len(self._graph.tails))
        wrong = np.flatnonzero(~(costs >= 0))
        if len(wrong):
            raise ValueError(f"costs must be zero or more, but arc {wrong[0]} costs {costs[wrong[0]]}")
        search: Search
        if self._hierarchy is not None and (weights := exact_weights(self._graph, costs)) is not None:
            search = HierarchySearch(self._hierarchy, weights)
        else:
            search = Dijkstra(self._graph, costs)
        return Routes(self._graph.node_count, costs, search)


def _nodes(name: str, given: ArrayLike, node_count: int) -> Ints:
    """A checked copy: compiled loops do not check their indices."""
    nodes = np.asarray(given)
    if nodes.ndim != 1 or (nodes.size and nodes.dtype.kind not in "iu"):
        raise ValueError(f"{name} must be a list of whole numbers")
    outside = nodes[(nodes < 0) | (nodes >= node_count)]
    if len(outside):
        raise ValueError(f"{name} include node {outside[0]}, but the graph has {node_count:,} nodes, numbered from 0")
    return nodes.astype(np.int64)


def _numbers(name: str, given: ArrayLike, count: int) -> Floats:
    numbers = np.array(given, dtype=np.float64)
    if numbers.shape != (count,):
        raise ValueError(f"{name} must have the shape ({count},), not {numbers.shape}")
    return numbers
