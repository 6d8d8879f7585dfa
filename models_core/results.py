"""What the pipeline returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.arrays import Floats
from models_core.choice.protocol import ChoiceModel
from models_core.matrix import Matrix


@dataclass(frozen=True, eq=False)
class Totals:
    """`tonnes` and `tonne_km` are (commodities, modes). `stranded_tonnes`, which no mode can carry, and
    `transport_cost`, in the study's currency, are by commodity."""

    tonnes: Floats
    tonne_km: Floats
    stranded_tonnes: Floats
    transport_cost: Floats

    @classmethod
    def zeros(cls, commodities: int, modes: int) -> "Totals":
        return cls(*np.zeros((2, commodities, modes)), *np.zeros((2, commodities)))

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Totals":
        return cls(**{name: np.array(values) for name, values in record.items()})

    def to_record(self) -> dict[str, Any]:
        return {name: values.tolist() for name, values in vars(self).items()}

    @property
    def traded_tonnes(self) -> Floats:
        return self.tonnes.sum(axis=1) + self.stranded_tonnes

    def summary(self, modes: tuple[str, ...]) -> dict[str, Any]:
        return {
            "tonnes": dict(zip(modes, self.tonnes.sum(axis=0).tolist(), strict=True)),
            "tonne_km": dict(zip(modes, self.tonne_km.sum(axis=0).tolist(), strict=True)),
            "traded_tonnes": float(self.traded_tonnes.sum()),
            "stranded_tonnes": float(self.stranded_tonnes.sum()),
            "transport_cost": float(self.transport_cost.sum()),
        }


@dataclass(frozen=True, eq=False)
class Outcome:
    """Production-consumption flows, the legs that carry them, and their totals."""

    pc: Matrix
    od: Matrix
    totals: Totals


@dataclass(frozen=True, eq=False)
class Base:
    """A study with nothing changed. It depends on no scenario, so it is computed once."""

    choice: ChoiceModel
    outcome: Outcome
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Result:
    """`choice_only` is the scenario with trade held at the base: Transtools3's "logistics only"."""

    base: Outcome
    scenario: Outcome
    choice_only: Totals
    choice: ChoiceModel
    warnings: tuple[str, ...]
    seconds: Mapping[str, float]

    def summary(self) -> dict[str, Any]:
        modes = self.scenario.od.modes
        return {
            # A solver that misses its tolerance raises, so a result exists only if all converged.
            "converged": True,
            "warnings": list(self.warnings),
            "seconds": {step: round(seconds, 4) for step, seconds in self.seconds.items()},
            "base": self.base.totals.summary(modes),
            "scenario": self.scenario.totals.summary(modes),
            "choice_only": self.choice_only.summary(modes),
        }
