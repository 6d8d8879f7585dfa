"""Supply from a service table, where each chain is one leg by the mode of its name."""

from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.conditions import Conditions
from models_core.impacts.ledger import Ledger
from models_core.matrix import Block, Matrix
from models_core.supply.protocol import Cargo


@dataclass(frozen=True, eq=False)
class TableSupply:
    table: Matrix
    warnings: tuple[str, ...] = ()

    def levels(self, commodity: int, pairs: Ints) -> Floats:
        return self.table.block(commodity).at(pairs, np.nan)

    def under(self, conditions: Conditions) -> "TableSupply":
        return self

    def loader(self, conditions: Conditions, ledger: Ledger, summary_only: bool = False) -> "_TableLoader":
        return _TableLoader(conditions, ledger)

    def recomputed_modes(self) -> list[str]:
        return []


@dataclass(frozen=True, eq=False)
class _TableLoader:
    """Half of a trip's kilometres fall in the country at each end."""

    conditions: Conditions
    ledger: Ledger

    def load(self, cargo: Cargo) -> Block:
        study, ledger = self.conditions.study, self.ledger
        ends, countries = np.divmod(cargo.pairs, len(study.zones)), study.zones.country_of_zone
        for mode, name in enumerate(study.modes):
            operation = self.conditions.operation(name, study.load_types[cargo.commodity])
            rates = operation.amounts_per_km()[:, countries]
            held = cargo.held_tonnes[mode] * cargo.distance_km[mode]
            charges = [held * (rate[ends[0]] + rate[ends[1]]) / 2 if rate.any() else None for rate in rates[1:]]
            tonne_km = ledger.add_trips(cargo.commodity, mode, operation, ends, [held, *charges], cargo.growth)
            ledger.add_territory(mode, operation, countries, rates * tonne_km)
        return Block(cargo.pairs, (cargo.held_tonnes * cargo.growth)[None])

    def finish(self) -> None:
        return None
