"""Level of service on a set of zone pairs, and the edits that a scenario makes to it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.matrix import Block

SERVICE_MEASURES = ("distance_km", "time_h", "cost_per_t")


@dataclass(frozen=True, eq=False)
class Service:
    """`values` is (SERVICE_MEASURES, modes, pairs). NaN, in all three measures, is the one mark of "unavailable"."""

    values: Floats

    @classmethod
    def on_pairs(cls, block: Block, pairs: Ints) -> "Service":
        return cls(block.at(pairs, np.nan))

    @property
    def distance_km(self) -> Floats:
        return self.values[0]

    @property
    def time_h(self) -> Floats:
        return self.values[1]

    @property
    def cost_per_t(self) -> Floats:
        return self.values[2]

    @property
    def available(self) -> Bools:
        return ~np.isnan(self.cost_per_t)


@dataclass(frozen=True, eq=False)
class Scope:
    """Where an edit applies: masks over zones and commodities."""

    mode: int
    origins: Bools
    destinations: Bools
    commodities: Bools
    both_ways: bool = False

    def covers(self, commodity: int, origins: Ints, destinations: Ints) -> Bools:
        covered = self.origins[origins] & self.destinations[destinations]
        if self.both_ways:
            covered |= self.origins[destinations] & self.destinations[origins]
        return covered & self.commodities[commodity]


class ServiceEdit(Protocol):
    def apply(self, service: Service, commodity: int, origins: Ints, destinations: Ints) -> Bools:
        """Edit `service` in place, and say which of its pairs were reached."""


@dataclass(frozen=True, eq=False)
class Scale:
    """Multiply one measure."""

    scope: Scope
    measure: str
    factor: float

    def apply(self, service: Service, commodity: int, origins: Ints, destinations: Ints) -> Bools:
        covered = self.scope.covers(commodity, origins, destinations)
        row = service.values[SERVICE_MEASURES.index(self.measure), self.scope.mode]
        row[covered] *= self.factor
        return covered & ~np.isnan(row)


@dataclass(frozen=True, eq=False)
class Replace:
    """Set all three measures, which opens a mode; or close it with NaN."""

    scope: Scope
    levels: tuple[float, float, float]

    def apply(self, service: Service, commodity: int, origins: Ints, destinations: Ints) -> Bools:
        covered = self.scope.covers(commodity, origins, destinations)
        was_open = ~np.isnan(service.cost_per_t[self.scope.mode])
        service.values[:, self.scope.mode, covered] = np.array(self.levels)[:, None]
        return covered & (was_open | ~np.isnan(self.levels[0]))


@dataclass(frozen=True, eq=False)
class Charge:
    """Add a charge per tonne-km, given by zone. Half of a trip's kilometres are charged at each end's rate."""

    mode: int
    per_tonne_km: Floats

    def apply(self, service: Service, commodity: int, origins: Ints, destinations: Ints) -> Bools:
        rate = (self.per_tonne_km[origins] + self.per_tonne_km[destinations]) / 2
        cost = service.cost_per_t[self.mode]
        cost += rate * service.distance_km[self.mode]
        return (rate != 0) & ~np.isnan(cost)
