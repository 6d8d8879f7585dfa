"""What the pipeline gives a trade model, and what it asks of one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.gravity.accounts import Accounts
from models_core.parameters import Parameters
from models_core.study import Study
from models_core.supply.protocol import Supply


@dataclass(frozen=True, eq=False)
class Accessibility:
    """What choice found on each of one commodity's base flows.

    `base_logsum` is known only where `logsum_change` is not zero. `expected_cost_per_t` is the scenario's, and
    `base_cost_per_t` the base's; they can be compared where the flow is `served`, by some chain, in both.
    `gain_per_t` is the logsum's change in money, NaN if utility has no price.
    """

    pairs: Ints
    base_logsum: Floats
    logsum_change: Floats
    expected_cost_per_t: Floats
    base_cost_per_t: Floats
    gain_per_t: Floats
    served: Bools

    @classmethod
    def blank(cls, pairs: Ints) -> "Accessibility":
        count = len(pairs)
        change, cost, base_cost, gain = np.zeros((4, count))
        return cls(pairs, np.full(count, np.nan), change, cost, base_cost, gain, np.zeros(count, bool))


@dataclass(frozen=True, eq=False)
class Growth:
    """New over base on each of one commodity's base flows. With no `value`, money moves as tonnes do."""

    tonnes: Floats
    value: Floats | None = None
    accounts: Accounts | None = None

    def by_measure(self) -> Floats:
        """(1 or 2, 1, flows), to multiply a block of tonnes and perhaps value."""
        return self.tonnes[None, None] if self.value is None else np.stack([self.tonnes, self.value])[:, None]


@dataclass(frozen=True, eq=False)
class TradeInputs:
    """`accessibility` computes a commodity on demand, so a model that takes them in turn never holds more than one.

    A model puts what else it found, as plain JSON, in `details` under its own name.
    """

    study: Study
    conditions: Conditions
    parameters: Parameters
    accessibility: Callable[[int], Accessibility]
    warn: Callable[[str], None]
    base_supply: Supply
    choice: ChoiceModel
    details: dict[str, Any]


class TradeModel(Protocol):
    title: str
    summary: str
    responds_to: frozenset[str]
    """The indicators, dummies and border charges whose change it feels."""

    def missing_inputs(self, study: Study) -> list[str]:
        """What the study lacks for this model, each as the end of a sentence that starts "needs"."""

    def growth(self, inputs: TradeInputs) -> Iterator[Growth]:
        """For each commodity in turn."""


@runtime_checkable
class PairwiseTradeModel(Protocol):
    """A trade model in which a flow answers to its own accessibility alone, so that flows can be taken in pieces."""

    def pairwise_growth(self, inputs: TradeInputs) -> Callable[[int, Accessibility], Floats] | None:
        """In place of `growth`: a function for any of a commodity's flows, safe in threads. None if there is none."""
