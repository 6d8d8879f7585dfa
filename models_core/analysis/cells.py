"""The cells of a scenario's matrix beside the base's: filtered, ranked and paged, one commodity at a time."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.matrix import Matrix

Order = Literal["change", "gain", "loss", "tonnes"]


@dataclass(frozen=True, eq=False)
class CellFilter:
    """Masks over zones, commodities and modes; None keeps all."""

    origins: Bools | None = None
    destinations: Bools | None = None
    commodities: Bools | None = None
    modes: Bools | None = None


@dataclass(frozen=True)
class CellPage:
    """`count` and the two totals cover every cell that passed the filter, not only these `rows`."""

    count: int
    base_tonnes: float
    scenario_tonnes: float
    rows: list[dict[str, Any]]


def compare_cells(
    base: Matrix, scenario: Matrix, keep: CellFilter, order: Order = "change", offset: int = 0, limit: int = 50
) -> CellPage:
    """Rank the cells that hold tonnes in either matrix. Ties keep the matrix's own order, so pages never overlap."""
    count, base_tonnes, scenario_tonnes = 0, 0.0, 0.0
    leaders = np.empty((0, 6))
    for commodity in range(len(base.commodities)):
        if keep.commodities is not None and not keep.commodities[commodity]:
            continue
        pairs, old, new = _side_by_side(base, scenario, commodity, keep)
        listed = (old != 0) | (new != 0)
        if keep.modes is not None and base.modes:
            listed &= keep.modes
        cells = np.flatnonzero(listed)
        old, new = old[listed], new[listed]
        count, base_tonnes, scenario_tonnes = count + len(cells), base_tonnes + old.sum(), scenario_tonnes + new.sum()

        score = _score(order, old, new)
        best = _highest(score, offset + limit)
        slots, modes = np.divmod(cells[best], listed.shape[1])
        found = [score[best], np.full(len(best), commodity), pairs[slots], modes, old[best], new[best]]
        leaders = np.concatenate([leaders, np.column_stack(found)])
        leaders = leaders[_highest(leaders[:, 0], offset + limit)]
    rows = [_row(base, *cell) for cell in leaders[offset:, 1:].tolist()]
    return CellPage(count, float(base_tonnes), float(scenario_tonnes), rows)


def _side_by_side(base: Matrix, scenario: Matrix, commodity: int, keep: CellFilter) -> tuple[Ints, Floats, Floats]:
    """The pairs that pass the filter, and their tonnes in each matrix as (pairs, modes)."""
    old, new = base.block(commodity), scenario.block(commodity)
    pairs = old.pairs if np.array_equal(old.pairs, new.pairs) else np.union1d(old.pairs, new.pairs)
    if keep.origins is not None:
        pairs = pairs[keep.origins[pairs // len(base.zones)]]
    if keep.destinations is not None:
        pairs = pairs[keep.destinations[pairs % len(base.zones)]]
    return pairs, old.at(pairs, 0)[0].T, new.at(pairs, 0)[0].T


def _score(order: Order, old: Floats, new: Floats) -> Floats:
    if order == "tonnes":
        return new
    return np.abs(new - old) if order == "change" else (new - old) * (1 if order == "gain" else -1)


def _highest(scores: Floats, count: int) -> Ints:
    """The positions of the `count` highest scores, best first, without sorting them all."""
    candidates = np.arange(len(scores))
    if len(scores) > count:
        threshold = np.partition(scores, -count)[-count]
        candidates = np.concatenate([np.flatnonzero(scores > threshold), np.flatnonzero(scores == threshold)[:count]])
    return candidates[np.argsort(-scores[candidates], kind="stable")[:count]]


def _row(matrix: Matrix, commodity: float, pair: float, mode: float, old: float, new: float) -> dict[str, Any]:
    origin, destination = divmod(int(pair), len(matrix.zones))
    return {
        "origin": matrix.zones[origin],
        "destination": matrix.zones[destination],
        "commodity": matrix.commodities[int(commodity)],
        "mode": matrix.modes[int(mode)] if matrix.modes else None,
        "base_tonnes": old,
        "scenario_tonnes": new,
    }
