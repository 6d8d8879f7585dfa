"""What the pipeline asks of a source of level of service."""

from dataclasses import dataclass
from typing import Protocol

from models_core.arrays import Floats, Ints
from models_core.conditions import Conditions
from models_core.impacts.ledger import Ledger
from models_core.impacts.traffic import Traffic
from models_core.matrix import Block


@dataclass(frozen=True, eq=False)
class Cargo:
    """One commodity on its chains. `held_tonnes` and `distance_km` are (chains, pairs); trade multiplies the tonnes
    by `growth`."""

    commodity: int
    pairs: Ints
    held_tonnes: Floats
    distance_km: Floats
    growth: Floats


class Loader(Protocol):
    """Takes one forecast's cargo, a commodity at a time, and keeps its ledger."""

    def load(self, cargo: Cargo) -> Block:
        """The cargo's legs, summed by mode."""

    def finish(self) -> Traffic | None:
        """The traffic on links and terminals, if there are any."""


class Supply(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...

    def levels(self, commodity: int, pairs: Ints) -> Floats:
        """(SERVICE_MEASURES, chains, pairs), in an array that the caller may change."""

    def under(self, conditions: Conditions) -> "Supply":
        """This base as a scenario leaves it, before its service edits; itself, if they are all that it needs."""

    def loader(self, conditions: Conditions, ledger: Ledger, summary_only: bool = False) -> Loader:
        """With `summary_only` it need only keep the ledger, and may leave its countries as not known."""

    def recomputed_modes(self) -> list[str]:
        """The modes whose routes had to be found anew."""
