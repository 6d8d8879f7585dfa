"""What the pipeline returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from models_core.arrays import Floats, to_json
from models_core.choice.protocol import ChoiceModel
from models_core.gravity.accounts import Accounts
from models_core.impacts.benefit import Benefit
from models_core.impacts.ledger import Impacts
from models_core.impacts.traffic import Traffic
from models_core.matrix import Matrix
from models_core.supply.protocol import Supply


@dataclass(frozen=True, eq=False)
class Totals:
    """`tonnes` is (commodities, chains) and `tonne_km` (commodities, modes). `stranded_tonnes`, which no chain can
    carry, and `transport_cost`, in the study's currency, are by commodity.

    `band_tonnes` is (BAND_NAMES, chains), and `haul_tonne_km` by commodity: the tonnes carried, by and times their
    pair's reference distance. Both are empty in a run that was stored without them.
    """

    tonnes: Floats
    tonne_km: Floats
    stranded_tonnes: Floats
    transport_cost: Floats
    band_tonnes: Floats = field(default_factory=lambda: np.empty((0, 0)))
    haul_tonne_km: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Totals":
        return cls(**{name: np.array(values) for name, values in record.items()})

    def to_record(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in vars(self).items()}

    @property
    def traded_tonnes(self) -> Floats:
        return self.tonnes.sum(axis=1) + self.stranded_tonnes

    def summary(self, chains: tuple[str, ...], modes: tuple[str, ...]) -> dict[str, Any]:
        return {
            "tonnes": dict(zip(chains, self.tonnes.sum(axis=0).tolist(), strict=True)),
            "tonne_km": dict(zip(modes, self.tonne_km.sum(axis=0).tolist(), strict=True)),
            "traded_tonnes": float(self.traded_tonnes.sum()),
            "stranded_tonnes": float(self.stranded_tonnes.sum()),
            "transport_cost": float(self.transport_cost.sum()),
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """Production-consumption flows, the legs that carry them, their totals and impacts, and any network's traffic."""

    pc: Matrix
    od: Matrix
    totals: Totals
    impacts: Impacts
    traffic: Traffic | None


@dataclass(frozen=True, eq=False)
class Base:
    """A study with nothing changed. It depends on no scenario, so it is computed once."""

    supply: Supply
    choice: ChoiceModel
    outcome: Outcome
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Result:
    """`choice_only` is the scenario with trade held at the base: Transtools3's "logistics only".

    `accounts` come only from a trade model that has prices. `details` holds, by model, what only that model finds,
    as plain JSON; any `summary` in it joins the run's summary under the model's name.
    """

    chains: tuple[str, ...]
    base: Outcome
    scenario: Outcome
    choice_only: Totals
    benefit: Benefit
    choice: ChoiceModel
    recomputed_modes: tuple[str, ...]
    warnings: tuple[str, ...]
    seconds: Mapping[str, float]
    accounts: Accounts | None
    details: Mapping[str, Mapping[str, Any]]

    def summary(self) -> dict[str, Any]:
        chains, modes, gains = self.chains, self.scenario.od.modes, self.benefit.by_commodity.sum(axis=0)
        extras = {name: found["summary"] for name, found in self.details.items() if "summary" in found}
        extras |= {"economy": self.accounts.summary()} if self.accounts else {}
        return {
            # A solver that misses its tolerance raises, but a sampler's figures are of use with their errors.
            "converged": all(extra.get("converged", True) for extra in extras.values()),
            "warnings": list(self.warnings),
            "seconds": {step: round(seconds, 4) for step, seconds in self.seconds.items()},
            "base": self.base.totals.summary(chains, modes) | self.base.impacts.summary(modes),
            "scenario": self.scenario.totals.summary(chains, modes) | self.scenario.impacts.summary(modes),
            "choice_only": self.choice_only.summary(chains, modes),
            "shipper_benefit": dict(zip(chains, to_json(gains), strict=True)),
            "recomputed_modes": list(self.recomputed_modes),
        } | extras
