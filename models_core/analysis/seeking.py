"""The search for the level at which a goal is just met. `gaps` maps each level tried to how far it goes beyond the
goal: negative if it falls short, NaN if its run failed."""

from collections.abc import Mapping
from itertools import pairwise
from math import ceil, isnan, log10

import numpy as np

FIRST_LEVELS = 5
LEVELS_BEFORE_GIVING_UP = 17
MAX_LEVELS = 45
NARROWEST = 1e-5


def next_levels(low: float, high: float, gaps: Mapping[float, float], tolerance: float) -> list[float]:
    """An even grid until the goal is crossed; then an interpolation, and a halving in case that misleads.

    Nothing, once a level goes beyond the goal by no more than `tolerance` or there is nothing left to try.
    """
    if any(0 <= gap <= tolerance for gap in gaps.values()) or len(gaps) >= MAX_LEVELS:
        return []
    if not (found := crossings(gaps)):
        levels = np.linspace(low, high, LEVELS_BEFORE_GIVING_UP if gaps else FIRST_LEVELS).tolist()
    elif found[0][1] - found[0][0] > NARROWEST * (high - low):
        levels = [_interpolated(gaps, found[0], tolerance / 2), sum(found[0]) / 2]
    else:
        return []
    digits = 6 + max(0, ceil(log10(max(abs(low), abs(high)) / (high - low))) - 1)
    tidy = (min(max(float(f"{level:.{digits}g}"), low), high) for level in levels)
    return [level for level in dict.fromkeys(tidy) if level not in gaps]


def crossings(gaps: Mapping[float, float]) -> list[tuple[float, float]]:
    """Neighbouring levels of which one meets the goal and one does not, the lowest first."""
    levels = sorted(level for level, gap in gaps.items() if not isnan(gap))
    return [(one, other) for one, other in pairwise(levels) if (gaps[one] >= 0) != (gaps[other] >= 0)]


def answer(gaps: Mapping[float, float], tolerance: float) -> float | None:
    """A level that was run and meets the goal: at the first crossing, or else the one that overshoots least."""
    meeting = [level for level, gap in gaps.items() if gap >= 0]
    if (found := crossings(gaps)) and not any(gaps[level] <= tolerance for level in meeting):
        meeting = [level for level in found[0] if level in meeting]
    return min(meeting, key=gaps.__getitem__, default=None)


def _interpolated(gaps: Mapping[float, float], between: tuple[float, float], aim: float) -> float:
    from scipy.interpolate import PchipInterpolator

    levels, values = np.array(sorted((level, gap) for level, gap in gaps.items() if not isnan(gap))).T
    roots = PchipInterpolator(levels, values).solve(aim, extrapolate=False)
    return next((float(root) for root in roots if between[0] < root < between[1]), sum(between) / 2)
