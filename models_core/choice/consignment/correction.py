"""The aggregate correction of Table 4: the coefficients nearest to the survey's that give observed totals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from models_core.arrays import Floats
from models_core.choice.consignment.segments import Segment
from models_core.choice.consignment.utilities import CONSTANTS, COST, MONEY_IN_A_COST_UNIT, TERMS, dummies, utilities
from models_core.choice.logit import multinomial_logit
from models_core.errors import ConvergenceError

# Totals are compared in logs; this share of the largest is added to each, so that one of zero can be.
SMALLEST_TOTAL = 1e-6


@dataclass(frozen=True, eq=False)
class Market:
    """One commodity's flows by land. `time_h` and `cost_per_t` are (ALTERNATIVES, flows).

    `counted` is (totals, ALTERNATIVES, flows): the tonnes that a share of 1 would add to each observed total.
    """

    segments: Sequence[Segment]
    time_h: Floats
    cost_per_t: Floats
    counted: Floats


@dataclass(frozen=True, eq=False)
class Corrected:
    """`totals` and `goals` are before and after. A goal is the mean squared log ratio of modelled to observed."""

    coefficients: Floats
    totals: tuple[Floats, Floats]
    goals: tuple[float, float]
    iterations: int


def correct(
    markets: Sequence[Market],
    observed: Floats,
    relative_error: float,
    survey: Floats,
    errors: Floats,
    tick: Callable[[], None] = lambda: None,
) -> Corrected:
    """GLS: minimise sum ((b - survey) / errors)^2 + sum (ln(modelled / observed) / relative_error)^2.

    `survey` and its standard `errors` are (MACRO_CLASSES, TERMS). A coefficient whose error is zero is held. Those of
    time and cost are measured in logs, so that they keep their sign. Totals do not tell the classes apart, so a
    constant moves alike in both.
    """
    free, floor = errors > 0, SMALLEST_TOTAL * observed.max()
    classes, terms = np.nonzero(free)
    first, in_logs = survey[free], terms <= COST
    _, step_of_cell = np.unique(
        terms + len(TERMS) * classes * (terms < len(TERMS) - len(CONSTANTS)), return_inverse=True
    )
    moves = np.eye(step_of_cell.max() + 1)[step_of_cell] * errors[free][:, None]

    @lru_cache(maxsize=1)
    def model(*steps: float) -> tuple[Floats, Floats, Floats]:
        """The coefficients, the totals' misses, and the slopes of those to the steps."""
        tick()
        growth = np.exp(np.divide(moves @ steps, first, out=np.zeros_like(first), where=in_logs))
        coefficients = survey.copy()
        coefficients[free] = np.where(in_logs, first * growth, first + moves @ steps)
        parts = [_totals_and_slopes(market, coefficients) for market in markets]
        totals, slopes = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        misses = np.log((totals + floor) / (observed + floor))
        return coefficients, misses, (slopes[:, free] * growth / (totals + floor)[:, None]) @ moves

    start = np.zeros(moves.shape[1])
    before = model(*start)[1]
    found = least_squares(
        lambda steps: np.concatenate([model(*steps)[1] / relative_error, steps]),
        start,
        lambda steps: np.vstack([model(*steps)[2] / relative_error, np.eye(len(steps))]),
        ftol=1e-6,
        max_nfev=200,
    )
    if not found.success:
        raise ConvergenceError("the consignment logit's correction did not converge; allow the totals a larger error")
    coefficients, after, _ = model(*found.x)
    totals = [np.maximum((observed + floor) * np.exp(misses) - floor, 0) for misses in (before, after)]
    goals = float(np.mean(before**2)), float(np.mean(after**2))
    return Corrected(coefficients, (totals[0], totals[1]), goals, found.nfev)


def _totals_and_slopes(market: Market, coefficients: Floats) -> tuple[Floats, Floats]:
    """(totals) and (totals, MACRO_CLASSES, TERMS), from dP_a = P_a (dV_a - sum_b P_b dV_b)."""
    count = len(market.counted)
    time_h, cost = np.nan_to_num(market.time_h), np.nan_to_num(market.cost_per_t) / MONEY_IN_A_COST_UNIT
    totals, slopes = np.zeros(count), np.zeros((count, *coefficients.shape))
    for segment in market.segments:
        shares = multinomial_logit(utilities(coefficients, segment, market.time_h, market.cost_per_t)).shares
        carried = market.counted * shares
        by_flow = carried.sum(axis=1, keepdims=True)
        by_utility = carried - by_flow * shares
        totals += segment.share * by_flow.sum(axis=(1, 2))
        slopes[:, segment.macro_class] += segment.share * np.column_stack(
            [
                np.einsum("taf,af->ta", by_utility, time_h),
                np.einsum("taf,af->t", by_utility, cost) * segment.weight_t,
                by_utility.sum(axis=2) @ dummies(segment).T,
            ]
        )
    return totals, slopes
