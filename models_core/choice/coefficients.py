"""The coefficients of the cost-and-time logit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.arrays import Floats
from models_core.supply.service import Service

TERMS = ("constant", "cost", "time")


@dataclass(frozen=True)
class Nest:
    """Modes, by position, that are closer substitutes. `scale` is in (0, 1], and 1 means no nesting."""

    modes: tuple[int, ...]
    scale: float


@dataclass(frozen=True, eq=False)
class ChoiceCoefficients:
    """Each array is (commodities, modes), NaN for a mode that the commodity never has."""

    constant: Floats
    cost: Floats
    time: Floats

    @classmethod
    def from_rows(
        cls, rows: Iterable[Mapping[str, Any]], commodities: Sequence[str], modes: Sequence[str]
    ) -> "ChoiceCoefficients":
        terms = np.full((len(TERMS), len(commodities), len(modes)), np.nan)
        for row in rows:
            terms[:, commodities.index(row["commodity"]), modes.index(row["mode"])] = [row[term] for term in TERMS]
        return cls(*terms)

    def utilities(self, commodity: int, service: Service) -> Floats:
        return linear_utilities(self.constant[commodity], self.cost[commodity], self.time[commodity], service)


def linear_utilities(constant: Floats, cost: Floats, time: Floats, service: Service) -> Floats:
    """constant + cost x cost_per_t + time x time_h, as (modes, pairs); minus infinity where unavailable."""
    utilities = constant[:, None] + cost[:, None] * service.cost_per_t + time[:, None] * service.time_h
    return np.fmax(utilities, -np.inf, out=utilities)
