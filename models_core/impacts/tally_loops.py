"""The sums of `tally.py` and of a service table's loader as compiled loops, for large studies.

Each adds one piece of pairs to sums that it is given. Arrays of (chains, pairs) are read from column `first` on.
"""

from math import log

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.routing.kernels import kernel


@kernel
def add_flows(
    base_tonnes: Floats,
    growth: Floats,
    tonnes: Floats,
    stranded: Bools,
    cost_per_t: Floats,
    reference_km: Floats,
    first: int,
    edges_km: Floats,
    collapse: float,
    by_band: Floats,
    by_flow: Floats,
) -> float:
    """Returns the base tonnes that collapse."""
    collapsed = 0.0
    for pair in range(len(growth)):
        at, base, factor = np.uint64(first + pair), base_tonnes[pair], growth[pair]
        km, band = reference_km[at], 0
        for edge in range(len(edges_km)):
            band += int(edges_km[edge] <= km)
        for chain in range(len(tonnes)):
            by_band[np.uint64(band), 0, chain] += tonnes[chain, at] * factor
            by_band[np.uint64(band), 1, chain] += tonnes[chain, at]
        for case, traded in enumerate((base * factor, base)):
            by_flow[case, 0] += traded if stranded[at] else 0.0
            by_flow[case, 1] += traded * cost_per_t[at]
            by_flow[case, 2] += 0.0 if stranded[at] else traded * km
        collapsed += base if factor < collapse else 0.0
    return collapsed


@kernel
def add_gains(
    origins: Ints, destinations: Ints, base_tonnes: Floats, growth: Floats, gains: Floats, first: int, by_zone: Floats
) -> None:
    mean_growth = np.empty(0)
    for chain in range(len(gains)):
        gain, any_gain = gains[chain, first:], False
        for pair in range(len(growth)):
            any_gain |= gain[pair] != 0
        if any_gain:
            if not len(mean_growth):
                mean_growth = np.empty(len(growth))
                for pair in range(len(growth)):
                    mean_growth[pair] = 1.0 if growth[pair] == 1 else (growth[pair] - 1) / log(growth[pair])
            _add_halves(origins, destinations, gain, base_tonnes, mean_growth, by_zone[chain])


@kernel
def add_trips(
    origins: Ints,
    destinations: Ints,
    growth: Floats,
    tonnes: Floats,
    distance_km: Floats,
    first: int,
    rates: Floats,
    charged: Bools,
    by_zone: Floats,
    tonne_km: Floats,
    legs: Floats,
    first_leg: int,
) -> None:
    """`rates` and `by_zone` are (modes, 3 amounts, zones), and `tonne_km` (modes, 2): with growth, and without."""
    per_tonne = np.empty(len(growth))
    for mode in range(len(tonnes)):
        held, km, carried = tonnes[mode, first:], distance_km[mode, first:], legs[mode, first_leg:]
        for pair in range(min(len(growth), len(carried))):
            carried[pair] = held[pair] * growth[pair]
        with_growth, without = _add_halves(origins, destinations, held, km, growth, by_zone[mode, 0])
        tonne_km[mode, 0] += with_growth
        tonne_km[mode, 1] += without
        for amount in range(1, 3):
            if charged[mode, amount]:
                rate = rates[mode, amount]
                for pair in range(len(growth)):
                    per_tonne[pair] = km[pair] * (rate[origins[pair]] + rate[destinations[pair]]) / 2
                _add_halves(origins, destinations, held, per_tonne, growth, by_zone[mode, amount])


@kernel
def _add_halves(
    origins: Ints, destinations: Ints, one: Floats, other: Floats, growth: Floats, by_zone: Floats
) -> tuple[float, float]:
    """Add half of one x other x growth at each end. Returns its sum, and the sum without growth."""
    with_growth = without = sent = 0.0
    origin = origins[0]
    for pair in range(len(growth)):
        if origins[pair] != origin:
            by_zone[origin] += sent
            origin, sent = origins[pair], 0.0
        held = one[pair] * other[pair]
        grown = held * growth[pair]
        with_growth, without, sent = with_growth + grown, without + held, sent + grown / 2
        by_zone[np.uint64(destinations[pair])] += grown / 2
    by_zone[origin] += sent
    return with_growth, without
