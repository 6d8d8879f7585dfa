"""The world as a scenario leaves it: what its changes, taken in order, do to a study."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from models_core.arrays import Bools, Floats
from models_core.study import Study
from models_core.supply.service import ServiceEdit


@dataclass(eq=False)
class Conditions:
    """Starts as the base, and is filled in by each change's `apply`.

    `service_edits` pairs each edit with the name of its change. `growth` maps an indicator to new over old, by zone.
    `dummy_changes` maps a gravity dummy to its change, -1, 0 or 1, by (country, country).
    """

    study: Study
    service_edits: list[tuple[str, ServiceEdit]] = field(default_factory=list)
    growth: dict[str, Floats] = field(default_factory=dict)
    dummy_changes: dict[str, Floats] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    _tolls_per_tonne_km: dict[str, Floats] = field(default_factory=dict)
    _members: dict[str, Bools] = field(default_factory=dict)

    @property
    def is_base(self) -> bool:
        return not (self.service_edits or self.growth or self.dummy_changes)

    def growth_of(self, indicator: str) -> Floats:
        return self.growth.get(indicator, np.ones(len(self.study.zones)))

    def set_toll(self, mode: str, countries: Bools, per_vehicle_km: float, payload_t: float) -> Floats:
        """Replace the toll in `countries`. Returns the change per tonne-km, by zone."""
        zones, base = self.study.zones, self.study.tolls
        base_tolls = np.array([base.get((mode, country), 0.0) for country in zones.country_codes])
        before = self._tolls_per_tonne_km.get(mode, base_tolls / payload_t)
        after = self._tolls_per_tonne_km[mode] = np.where(countries, per_vehicle_km / payload_t, before)
        return (after - before)[zones.country_of_zone]

    def set_membership(self, group: str, countries: Bools, member: bool) -> Sequence[str]:
        """Move `countries` into or out of `group`. Returns those that were there already."""
        codes = np.array(self.study.zones.country_codes)
        base = np.isin(codes, list(self.study.memberships.get(group, ())))
        before = self._members.get(group, base)
        after = self._members[group] = np.where(countries, member, before)
        self._set_dummy_change(group, np.outer(after, after).astype(float) - np.outer(base, base))
        return codes[countries & (before == member)].tolist()

    def set_relation(self, relation: str, countries: Bools, partners: Bools, gained: bool) -> None:
        """The base state is not known, so the first change is taken at its word and a later one can only undo it."""
        linked = np.outer(countries, partners) | np.outer(partners, countries)
        before = self.dummy_changes.get(relation, np.zeros(linked.shape))
        self._set_dummy_change(relation, np.clip(before + linked * (1 if gained else -1), -1, 1))

    def _set_dummy_change(self, dummy: str, change: Floats) -> None:
        # The dummies describe borders, so trade within a country never feels them.
        np.fill_diagonal(change, 0)
        self.dummy_changes[dummy] = change
