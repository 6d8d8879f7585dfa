"""Shippers' benefit: the change in the logsum, in money."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.arrays import Floats, Ints, to_json
from models_core.impacts.ledger import halves_by_zone
from models_core.study import Study


@dataclass(frozen=True, eq=False)
class Benefit:
    """(commodities, chains) and (zones, chains), in the study's currency; NaN where utility has no price in money."""

    by_commodity: Floats
    by_zone: Floats

    @classmethod
    def zeros(cls, study: Study) -> "Benefit":
        return cls(*(np.zeros((len(rows), len(study.chains))) for rows in (study.commodities, study.zones)))

    def add(self, commodity: int, pairs: Ints, gain_per_t: Floats, base_tonnes: Floats, growth: Floats) -> None:
        """The rule of a half: the gain per tonne, (chains, pairs), on the mean of the old and the new tonnes."""
        zones = len(self.by_zone)
        ends, tonnes = np.divmod(pairs, zones), base_tonnes * (1 + growth) / 2
        for chain, gain in enumerate(gain_per_t):
            if gain.any():
                by_zone = halves_by_zone(ends, gain * tonnes, zones)
                self.by_zone[:, chain] += by_zone
                self.by_commodity[commodity, chain] += by_zone.sum()

    def to_record(self) -> dict[str, Any]:
        return {name: to_json(values) for name, values in vars(self).items()}
