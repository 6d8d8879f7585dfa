"""The checked graph, and what every way of searching it must offer."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from models_core.arrays import Floats, Ints

TIE_BITS = 20


@dataclass(frozen=True)
class Graph:
    """Directed arcs. Of two paths of equal cost, the one with the smaller sum of `ties` is chosen."""

    node_count: int
    tails: Ints
    heads: Ints
    ties: Ints


class Search(Protocol):
    """Shortest paths under one set of costs. The arguments are checked, contiguous and not empty."""

    def skim(self, sources: Ints, targets: Ints, values: Floats) -> Floats:
        """Values (k, arcs) summed along each path: (k, S, T), NaN where there is no path."""

    def assign(self, sources: Ints, targets: Ints, demand: Floats) -> Floats:
        """Demand (layers, S, T) loaded on the arcs: (layers, arcs). Raises `no_path` for stranded demand."""

    def path(self, source: int, target: int) -> Ints | None:
        """The arcs in order."""


def no_path(source: int, target: int) -> ValueError:
    return ValueError(f"there is demand from node {source} to node {target}, but no path")


def tie_weights(tails: Ints, heads: Ints, lon: Floats, lat: Floats) -> Ints:
    """A number from 1 to 2**TIE_BITS for each arc, hashed from the places of its ends.

    It is the same in both directions and however the graph is numbered, so a link added in one place does not
    move traffic between equal routes in another.
    """
    places = _scrambled(_scrambled(lon.view(np.uint64)) + lat.view(np.uint64))
    return (_scrambled(places[tails] + places[heads]) >> (64 - TIE_BITS)).astype(np.int64) + 1


def _scrambled(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The mixing function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
