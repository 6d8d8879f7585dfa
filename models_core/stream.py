"""One commodity of a large study taken from service to legs a piece at a time, so that only its results are whole.

It serves a service table and a trade model in which each flow answers to its own accessibility alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.impacts.tally import Tally
from models_core.matrix import Block
from models_core.mode_split import ModeSplit, ModeSplitter
from models_core.monitor import Stopwatch
from models_core.supply.protocol import Cargo
from models_core.supply.table import TableLoader, Trips
from models_core.trade.protocol import Accessibility


@dataclass(frozen=True, eq=False)
class Carried:
    """What a commodity gives a forecast, besides its entries in the ledger."""

    traded: Block
    legs: Block
    tally: Tally
    stranded_pairs: Ints


def stream(
    commodity: int,
    flows: Block,
    splitter: ModeSplitter,
    growth_of: Callable[[int, Accessibility], Floats],
    loader: TableLoader,
) -> Carried:
    study = splitter.conditions.study
    zones, chains, count = len(study.zones), len(study.chains), len(flows.pairs)
    fill, loading = splitter.filler(commodity, flows), loader.loading(commodity, count)
    traded, stranded = np.empty((len(flows.values), 1, count)), np.empty(count, bool)

    def carry(pieces: list[slice], stopwatch: Stopwatch) -> tuple[Tally, Trips]:
        tally, trips = Tally.zeros(zones, chains), Trips.zeros(zones, chains)
        for piece in pieces:
            split = ModeSplit.blank(Block(flows.pairs[piece], flows.values[..., piece]), chains)
            fill(piece, split, 0, stopwatch)
            with stopwatch.step("trade"):
                growth = growth_of(commodity, split.accessibility)
            whole = slice(0, len(growth))
            with stopwatch.step("impacts"):
                tally.add_piece(split, growth, whole)
            with stopwatch.step("logistics"):
                traded[:, 0, piece], stranded[piece] = split.flows.values.sum(axis=1) * growth, split.stranded
                cargo = Cargo(commodity, split.flows.pairs, split.tonnes, split.distance_km, growth)
                loading.add_piece(cargo, whole, piece.start, trips)
        return tally, trips

    tally, trips = Tally.zeros(zones, chains), Trips.zeros(zones, chains)
    for more_tally, more_trips in splitter.sweep(commodity, count, carry):
        tally, trips = tally + more_tally, trips + more_trips
    return Carried(Block(flows.pairs, traded), loading.enter(flows.pairs, trips), tally, flows.pairs[stranded])
