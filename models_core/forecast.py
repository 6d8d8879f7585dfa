"""One set of conditions taken through choice and trade, a commodity at a time, and added up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_core.analysis.bands import BAND_NAMES, band_of
from models_core.arrays import Floats, Ints
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.errors import InputError
from models_core.gravity.accounts import Accounts
from models_core.impacts.benefit import Benefit
from models_core.impacts.ledger import Ledger
from models_core.matrix import Block, LazyBlocks, Matrix
from models_core.mode_split import ModeSplit, ModeSplitter
from models_core.monitor import Progress, Stopwatch, within
from models_core.parameters import Parameters
from models_core.results import Outcome, Totals
from models_core.study import Study
from models_core.supply.protocol import Cargo, Supply
from models_core.trade.protocol import Growth, TradeInputs, TradeModel

COLLAPSE = 0.1


@dataclass(frozen=True, eq=False)
class Forecast:
    """`collapsed_tonnes` is, by commodity, the base tonnes of the flows left with under COLLAPSE of them."""

    outcome: Outcome
    choice_only: Totals
    benefit: Benefit
    stranded_pairs: Ints
    collapsed_tonnes: Floats
    accounts: Accounts | None
    details: dict[str, Any]


class Forecaster:
    def __init__(
        self,
        conditions: Conditions,
        base_supply: Supply,
        choice: ChoiceModel,
        trade: TradeModel,
        parameters: Parameters,
        warn: Callable[[str], None],
        stopwatch: Stopwatch,
        progress: Progress,
    ) -> None:
        assert parameters.modelled_share_weight is not None
        self._conditions, self._trade, self._stopwatch, self._progress = conditions, trade, stopwatch, progress
        with stopwatch.step("supply"):
            self.supply = base_supply.under(conditions)
        weight, share = parameters.modelled_share_weight, within(progress, 0, 0.9)
        self.splitter = splitter = ModeSplitter(conditions, base_supply, self.supply, choice, weight, stopwatch, share)
        self._inputs = TradeInputs(
            conditions.study,
            conditions,
            parameters,
            lambda commodity: splitter.split(commodity).accessibility,
            warn,
            base_supply,
            choice,
            {},
        )

    def cargoes(self) -> Iterator[Cargo]:
        for commodity, growth in enumerate(self._growths()):
            yield _cargo(commodity, self.splitter.split(commodity), growth.tonnes)

    def _growths(self) -> Iterator[Growth]:
        growths = self._trade.growth(self._inputs)
        for code in self._conditions.study.commodities:
            with self._stopwatch.step("trade"), np.errstate(over="ignore"):
                growth = next(growths)
            if not np.isfinite(growth.by_measure()).all():
                raise InputError(f"the changes make the trade in commodity {code} grow beyond any number")
            yield growth

    def forecast(self, reroute: Callable[[Cargo], Cargo] | None = None, summary_only: bool = False) -> Forecast:
        """`reroute` turns door-to-door cargo into the cargo that is loaded.

        `summary_only` gives the same totals, impacts, benefit and trade matrix, but no legs and no traffic.
        """
        study, step = self._conditions.study, self._stopwatch.step
        ledger, benefit = Ledger(study), Benefit.zeros(study)
        loader, count = self.supply.loader(self._conditions, ledger, summary_only), len(study.commodities)
        totals, choice_only = (_no_totals(study, tonne_km) for tonne_km in (ledger.tonne_km, ledger.held_tonne_km))
        pc_blocks, od_blocks, stranded_pairs = [], [], []
        accounts: Accounts | None = None
        collapsed = np.zeros(count)
        for commodity, trade in enumerate(self._growths()):
            split, growth = self.splitter.split(commodity), trade.tonnes
            cargo = _cargo(commodity, split, growth)
            if trade.accounts:
                accounts = accounts + trade.accounts if accounts else trade.accounts
            with step("logistics"):
                pc_blocks.append(Block(cargo.pairs, split.flows.values.sum(axis=1, keepdims=True) * trade.by_measure()))
                od_blocks.append(loader.load(reroute(cargo) if reroute else cargo))
                stranded_pairs.append(cargo.pairs[split.stranded])
            with step("impacts"):
                _add_up(choice_only, commodity, split, np.ones_like(growth))
                _add_up(totals, commodity, split, growth)
                base_tonnes = split.flows.values[0].sum(axis=0)
                benefit.add(commodity, cargo.pairs, split.gain_per_t, base_tonnes, growth)
                collapsed[commodity] = base_tonnes[growth < COLLAPSE].sum()
            del split, cargo
        self._progress(0.9, "Adding up the traffic")
        with step("impacts"):
            traffic = loader.finish()

        labels = study.zones.codes, study.commodities
        pc = Matrix(*labels, (), study.flows.measures, tuple(pc_blocks))
        od = Matrix(
            *labels, study.modes, ("tonnes",), LazyBlocks(count, _no_legs) if summary_only else tuple(od_blocks)
        )
        outcome = Outcome(pc, od, totals, ledger.impacts, traffic)
        stranded = np.unique(np.concatenate(stranded_pairs))
        return Forecast(outcome, choice_only, benefit, stranded, collapsed, accounts, self._inputs.details)


def _cargo(commodity: int, split: ModeSplit, growth: Floats) -> Cargo:
    return Cargo(commodity, split.flows.pairs, split.tonnes, split.distance_km, growth)


def _no_legs(commodity: int) -> Block:
    raise ValueError("a forecast made for its summary only has no matrix of legs")


def _no_totals(study: Study, tonne_km: Floats) -> Totals:
    count, chains = len(study.commodities), len(study.chains)
    stranded, cost, haul = np.zeros((3, count))
    return Totals(np.zeros((count, chains)), tonne_km, stranded, cost, np.zeros((len(BAND_NAMES), chains)), haul)


def _add_up(totals: Totals, commodity: int, split: ModeSplit, growth: Floats) -> None:
    traded = split.flows.values[0].sum(axis=0) * growth
    totals.tonnes[commodity] = np.einsum("mp,p->m", split.tonnes, growth)
    totals.stranded_tonnes[commodity] = traded[split.stranded].sum()
    totals.transport_cost[commodity] = (traded * split.accessibility.expected_cost_per_t).sum()
    bands = band_of(split.reference_km)
    for by_band, tonnes in zip(totals.band_tonnes.T, split.tonnes, strict=True):
        by_band += np.bincount(bands, tonnes * growth, len(BAND_NAMES))
    totals.haul_tonne_km[commodity] = (traded * split.reference_km)[~split.stranded].sum()
