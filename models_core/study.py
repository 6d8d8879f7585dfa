"""Everything that a run reads, checked and aligned on one list of zones, commodities and modes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from models_core.arrays import Bools, Floats
from models_core.choice.coefficients import ChoiceCoefficients, Nest
from models_core.errors import InputError, unknown
from models_core.matrix import Matrix
from models_core.parameters import ASSUMED_PAYLOAD_T, Settings
from models_core.zones import Zones

USUAL_MODES = ("road", "rail", "waterway", "sea", "roro", "air")


def ordered_modes(modes: Iterable[str]) -> tuple[str, ...]:
    """An order that does not depend on how a file was sorted."""
    distinct = set(modes)
    return (*(mode for mode in USUAL_MODES if mode in distinct), *sorted(distinct.difference(USUAL_MODES)))


@dataclass(frozen=True)
class GravityCoefficients:
    """One commodity's coefficients. `dummies` is keyed by eu_efta, euro, neighbours and language."""

    origin_gdp: float
    destination_gdp: float
    origin_gdp_per_head: float
    destination_gdp_per_head: float
    logsum: float
    logsum_elasticity: float | None
    dummies: Mapping[str, float]
    logsum_is_published: bool


@dataclass(frozen=True, eq=False)
class Study:
    """`flows` measures tonnes and perhaps value; `service` measures distance_km, time_h and cost_per_t.

    `tolls` maps a mode and a country to the base toll per vehicle-km, in the study's currency.
    `memberships` maps a trade bloc or currency to its countries in the base year. `mode_shares` is
    (commodities, modes), NaN for a commodity with no observed shares. `warnings` come from reading the data.
    """

    settings: Settings
    zones: Zones
    commodities: tuple[str, ...]
    commodity_names: tuple[str, ...]
    flows: Matrix
    service: Matrix
    indicators: Mapping[str, Floats] = field(default_factory=dict)
    choice: ChoiceCoefficients | None = None
    nests: Mapping[str, tuple[Nest, ...]] = field(default_factory=dict)
    mode_shares: Floats | None = None
    gravity: Mapping[str, GravityCoefficients] = field(default_factory=dict)
    tolls: Mapping[tuple[str, str], float] = field(default_factory=dict)
    memberships: Mapping[str, frozenset[str]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def modes(self) -> tuple[str, ...]:
        return self.service.modes

    @property
    def payload_t(self) -> float:
        return self.settings.payload_t or ASSUMED_PAYLOAD_T

    def mode_position(self, mode: str) -> int:
        if mode not in self.modes:
            raise InputError(unknown("mode", mode, self.modes))
        return self.modes.index(mode)

    def select_commodities(self, codes: Sequence[str] | None) -> Bools:
        """A mask over `commodities`. None selects all."""
        for code in codes or ():
            if code not in self.commodities:
                raise InputError(unknown("commodity", code, self.commodities))
        return np.array([codes is None or code in codes for code in self.commodities])

    def pair_name(self, pair: int) -> str:
        origin, destination = divmod(int(pair), len(self.zones))
        return f"{self.zones.codes[origin]} to {self.zones.codes[destination]}"
