"""What the pipeline gives a trade model, and what it asks of one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from models_core.arrays import Floats, Ints
from models_core.conditions import Conditions
from models_core.parameters import Parameters
from models_core.study import Study


@dataclass(frozen=True, eq=False)
class Accessibility:
    """What choice found on each of one commodity's base flows.

    `base_logsum` is known only where `logsum_change` is not zero. `expected_cost_per_t` is the scenario's.
    """

    pairs: Ints
    base_logsum: Floats
    logsum_change: Floats
    expected_cost_per_t: Floats


@dataclass(frozen=True, eq=False)
class TradeInputs:
    """`accessibility` computes a commodity on demand, so a model that takes them in turn never holds more than one."""

    study: Study
    conditions: Conditions
    parameters: Parameters
    accessibility: Callable[[int], Accessibility]
    warn: Callable[[str], None]


class TradeModel(Protocol):
    title: str
    summary: str
    responds_to: frozenset[str]
    """The indicators and dummies whose change it feels."""

    def missing_inputs(self, study: Study) -> list[str]:
        """What the study lacks for this model, each as the end of a sentence that starts "needs"."""

    def growth(self, inputs: TradeInputs) -> Iterator[Floats]:
        """For each commodity in turn, new tonnes over base tonnes on each of its base flows."""
