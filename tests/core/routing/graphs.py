"""Seeded graphs, and the independent answers that routing is checked against."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from models_core.routing import Router


class Network(NamedTuple):
    node_count: int
    tails: np.ndarray
    heads: np.ndarray
    lon: np.ndarray
    lat: np.ndarray

    def routes(self, costs):
        return Router(*self).with_costs(costs)


def unplaced(node_count, tails, heads):
    return Network(node_count, np.array(tails, np.int64), np.array(heads, np.int64), *np.zeros((2, node_count)))


def tangle(generator):
    """Has one-way and parallel arcs, self-loops, islands and repeated coordinates."""
    count = int(generator.integers(1, 70))
    tails, heads = generator.integers(count, size=(2, generator.integers(4 * count)))
    back = generator.random(len(tails)) < 0.6
    lon, lat = generator.integers(generator.choice([1, 3, 1000]), size=(2, count)) / 100
    return Network(count, np.append(tails, heads[back]), np.append(heads, tails[back]), lon, lat)


def grid(side):
    nodes = np.arange(side * side).reshape(side, side)
    starts, ends = np.append(nodes[:, :-1], nodes[:-1]), np.append(nodes[:, 1:], nodes[1:])
    lat, lon = np.divmod(nodes.ravel(), side)
    return Network(side * side, np.append(starts, ends), np.append(ends, starts), lon / 10, lat / 10)


def least_costs(network, costs, sources):
    matrix = np.full((network.node_count, network.node_count), np.inf)
    np.minimum.at(matrix, (network.tails, network.heads), costs)
    return dijkstra(csgraph_from_dense(matrix, null_value=np.inf), indices=sources)


def assert_conserved(network, sources, targets, demand, flows):
    count = network.node_count
    leaving = np.bincount(network.tails, flows, count) + np.bincount(targets, demand.sum(axis=0), count)
    arriving = np.bincount(network.heads, flows, count) + np.bincount(sources, demand.sum(axis=1), count)
    np.testing.assert_allclose(leaving, arriving, rtol=1e-9)
