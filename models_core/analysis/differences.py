"""What differs between two outcomes: net shifts between chains, and the zone pairs whose tonnes change most."""

from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.matrix import Block, Matrix
from models_core.monitor import Progress, no_progress

NOISE = 1e-9
"""A difference below this share of the figures that it is between is rounding."""


def net_shifts(changes: Floats) -> Floats:
    """(chains, chains): tonnes from the row's chain to the column's, given (commodities, chains) of change.

    Totals do not say which tonnes went where. So within each commodity the chains that lose supply those that gain
    in proportion, and opposite shifts of different commodities cancel.
    """
    losses, gains = np.maximum(-changes, 0), np.maximum(changes, 0)
    larger = np.maximum(losses.sum(axis=1), gains.sum(axis=1))
    shifts = (losses / np.where(larger > 0, larger, 1)[:, None]).T @ gains
    return np.maximum(shifts - shifts.T, 0)


def tonnes_between_zones(matrix: Matrix, progress: Progress = no_progress) -> Block:
    """Over all commodities and both directions, listed under the pair whose origin is the earlier zone.

    Flows within a zone are left out.
    """
    zones = len(matrix.zones)
    summed = Block(np.empty(0, np.int64), np.empty((1, len(matrix.modes) or 1, 0)))
    for done, block in enumerate(matrix.blocks):
        progress(done / len(matrix.blocks), "Summing flows between zones")
        if np.array_equal(block.pairs, summed.pairs):
            summed.values[...] += block.values[:1]
        else:
            pairs = np.union1d(summed.pairs, block.pairs)
            summed = Block(pairs, summed.at(pairs, 0) + block.at(pairs, 0)[:1])
    origins, destinations = np.divmod(summed.pairs, zones)
    crossing = origins != destinations
    folded = np.minimum(origins, destinations) * zones + np.maximum(origins, destinations)
    pairs, slots = np.unique(folded[crossing], return_inverse=True)
    return Block(pairs, np.array([[np.bincount(slots, row[crossing], len(pairs)) for row in summed.values[0]]], float))


@dataclass(frozen=True, eq=False)
class PairChanges:
    """`share` is how much of all the change between zones, gains and losses alike, is on these pairs."""

    pairs: Ints
    old: Floats
    new: Floats
    share: float


def largest_pair_changes(old: Block, new: Block, limit: int) -> list[PairChanges]:
    """For each mode, the largest first."""
    pairs = old.pairs if np.array_equal(old.pairs, new.pairs) else np.union1d(old.pairs, new.pairs)
    found = []
    for before, after in zip(old.at(pairs, 0)[0], new.at(pairs, 0)[0], strict=True):
        sizes = np.abs(after - before)
        changed = np.flatnonzero(sizes > NOISE * before)
        best = changed[np.argsort(-sizes[changed], kind="stable")[:limit]]
        share = float(sizes[best].sum() / sizes[changed].sum()) if len(best) else 1.0
        found.append(PairChanges(pairs[best], before[best], after[best], share))
    return found
