"""Elasticities by commodity, mode and direction, from totals at two levels of a driver."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import isnan, log
from typing import Any, NamedTuple

import numpy as np

from models_core.analysis.flow_groups import GroupTotals, direction_names
from models_core.arrays import Floats
from models_core.impacts.ledger import MEASURES
from models_core.study import Study

THROUGH = ("choice", "pipeline")
AMOUNTS = ("tonnes", "tonne_km")
SERVICE_DRIVERS = {"cost": "cost_per_t", "time": "time_h"}

# Assumed bounds. The largest in the papers are 3.07 to cost and 4.8 to time; Transtools3's to GDP end at 1.69.
LARGEST_TO_SERVICE = 5.0
LARGEST_TO_GDP = 3.0
NEGLIGIBLE = 0.005


class Key(NamedTuple):
    """A blank mode, commodity or direction is the total."""

    driver: str
    driver_mode: str
    through: str
    measure: str
    mode: str = ""
    commodity: str = ""
    direction: str = ""


class Elasticity(NamedTuple):
    """`amount` is what it is measured on. `value` is NaN if that vanishes, and `flag` says why it is implausible."""

    amount: float
    value: float
    flag: str


def main_modes(study: Study) -> list[str]:
    return list(dict.fromkeys(study.main_modes))


def amounts_of(study: Study, totals: GroupTotals) -> dict[str, Floats]:
    """Under THROUGH.AMOUNT, each (directions, commodities, modes). Tonnes count door to door, under the main mode."""
    is_main = np.equal.outer(study.main_modes, main_modes(study))
    return {
        "choice.tonnes": totals.held_tonnes @ is_main,
        "choice.tonne_km": totals.held_tonne_km,
        "pipeline.tonnes": totals.tonnes @ is_main,
        "pipeline.tonne_km": totals.measures[:, MEASURES.index("tonne_km")],
    }


def arc_elasticity(lower: Floats, upper: Floats, ratio: float) -> Floats:
    """ln(q1 / q0) / ln(x1 / x0), which is exact for a constant elasticity. NaN where either amount is nothing."""
    both = (lower > 0) & (upper > 0)
    values = np.log(np.divide(upper, lower, out=np.full(lower.shape, np.nan), where=both)) / log(ratio)
    return np.where(np.abs(values) < 1e-9, 0, values)


def elasticities_to(
    study: Study, driver: str, driver_mode: str, levels: tuple[Mapping[str, Any], ...], ratio: float
) -> Iterator[tuple[Key, Elasticity]]:
    """`levels` holds the amounts at the lower level of the driver, as things stand, and at `ratio` times the lower."""
    for through, measure in product(THROUGH, AMOUNTS):
        lower, amounts, upper = (_with_totals(np.array(level[f"{through}.{measure}"], float)) for level in levels)
        values = arc_elasticity(lower, upper, ratio)
        modes = main_modes(study) if measure == "tonnes" else study.modes
        labels = [("", *names) for names in (direction_names(study), study.commodities, modes)]
        for cell in map(tuple, np.argwhere(amounts > 0)):
            direction, commodity, mode = (names[at] for names, at in zip(labels, cell, strict=True))
            key = Key(driver, driver_mode, through, measure, mode, commodity, direction)
            has_rivals = amounts[cell] < (1 - 1e-9) * amounts[cell[0], cell[1], 0]
            yield key, Elasticity(float(amounts[cell]), float(values[cell]), flag(key, values[cell], has_rivals))


def flag(key: Key, value: float, has_rivals: bool) -> str:
    if isnan(value):
        return "It vanishes within the step"
    if key.driver not in SERVICE_DRIVERS:
        if value < -NEGLIGIBLE and not key.mode and key.driver == "gdp":
            return "Freight shrinks as the economy grows"
        return f"Beyond {LARGEST_TO_GDP:g} in size" if abs(value) > LARGEST_TO_GDP else ""
    is_own, is_shift = key.mode == key.driver_mode, (key.through, key.measure) == ("choice", "tonnes")
    if is_own and value > NEGLIGIBLE:
        return "The mode gains as it gets worse"
    if is_own and is_shift and has_rivals and value == 0:
        return "The mode does not respond at all"
    # In tonne-km, a mode may well lose its legs to and from a rival's terminals.
    if key.mode and not is_own and is_shift and value < -NEGLIGIBLE:
        return "The mode loses as a rival gets worse"
    if not key.mode and not key.direction and key.measure == "tonnes" and value > NEGLIGIBLE:
        return "Trade grows as transport gets worse"
    return f"Beyond {LARGEST_TO_SERVICE:g} in size" if abs(value) > LARGEST_TO_SERVICE else ""


def _with_totals(amounts: Floats) -> Floats:
    """Each axis gets its sum in front."""
    for axis in range(amounts.ndim):
        amounts = np.concatenate([amounts.sum(axis=axis, keepdims=True), amounts], axis=axis)
    return amounts
