"""One set of conditions taken through choice and trade, a commodity at a time, and added up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import numpy as np

from models_core.analysis.bands import BAND_NAMES
from models_core.arrays import Floats, Ints
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.errors import InputError
from models_core.gravity.accounts import Accounts
from models_core.impacts.benefit import Benefit
from models_core.impacts.ledger import Ledger
from models_core.impacts.tally import Tally, tally_of
from models_core.matrix import Block, LazyBlocks, Matrix
from models_core.mode_split import ModeSplit, ModeSplitter
from models_core.monitor import Progress, Stopwatch, within
from models_core.parameters import Parameters
from models_core.pieces import is_large
from models_core.results import Outcome, Totals
from models_core.stream import Carried, stream
from models_core.study import Study
from models_core.supply.protocol import Cargo, Loader, Supply
from models_core.supply.table import TableLoader
from models_core.trade.protocol import Accessibility, Growth, PairwiseTradeModel, TradeInputs, TradeModel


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

    def forecast(self, reroute: Callable[[Cargo], Cargo] | None = None, summary_only: bool = False) -> Forecast:
        """`reroute` turns door-to-door cargo into the cargo that is loaded.

        `summary_only` gives the same totals, impacts, benefit and trade matrix, but no legs and no traffic.
        """
        study = self._conditions.study
        ledger, benefit = Ledger(study), Benefit.zeros(study)
        loader, count = self.supply.loader(self._conditions, ledger, summary_only), len(study.commodities)
        totals, choice_only = (_no_totals(study, tonne_km) for tonne_km in (ledger.tonne_km, ledger.held_tonne_km))
        pc_blocks, od_blocks, stranded_pairs, collapsed = study.shelf(), study.shelf(), [], np.zeros(count)
        accounts: list[Accounts] = []
        carry = (None if reroute else self._streaming(loader)) or self._whole(loader, reroute, accounts.append)
        for commodity in range(count):
            carried = carry(commodity)
            _enter(totals, choice_only, commodity, carried.tally)
            benefit.enter(commodity, carried.tally.gains)
            collapsed[commodity] = carried.tally.collapsed
            stranded_pairs.append(carried.stranded_pairs)
            with self._stopwatch.step("logistics"):
                pc_blocks.append(carried.traded)
                if not summary_only:
                    od_blocks.append(carried.legs)
            del carried
        self._progress(0.9, "Adding up the traffic")
        with self._stopwatch.step("impacts"):
            traffic = loader.finish()

        labels = study.zones.codes, study.commodities
        pc = Matrix(*labels, (), study.flows.measures, pc_blocks)
        od = Matrix(*labels, study.modes, ("tonnes",), LazyBlocks(count, _no_legs) if summary_only else od_blocks)
        outcome, stranded = Outcome(pc, od, totals, ledger.impacts, traffic), np.unique(np.concatenate(stranded_pairs))
        summed = reduce(add, accounts) if accounts else None
        return Forecast(outcome, choice_only, benefit, stranded, collapsed, summed, self._inputs.details)

    def _whole(
        self, loader: Loader, reroute: Callable[[Cargo], Cargo] | None, account: Callable[[Accounts], None]
    ) -> Callable[[int], Carried]:
        """For each commodity in turn."""
        growths = self._growths()
        return lambda commodity: self._carry(commodity, next(growths), loader, reroute, account)

    def _carry(
        self,
        commodity: int,
        trade: Growth,
        loader: Loader,
        reroute: Callable[[Cargo], Cargo] | None = None,
        account: Callable[[Accounts], None] | None = None,
    ) -> Carried:
        split = self.splitter.split(commodity)
        self.splitter.release(commodity)
        if account and trade.accounts:
            account(trade.accounts)
        with self._stopwatch.step("impacts"):
            tally = tally_of(split, trade.tonnes, len(self._conditions.study.zones))
        with self._stopwatch.step("logistics"):
            cargo = _cargo(commodity, split, trade.tonnes)
            traded = Block(cargo.pairs, split.flows.values.sum(axis=1, keepdims=True) * trade.by_measure())
            return Carried(
                traded, loader.load(reroute(cargo) if reroute else cargo), tally, cargo.pairs[split.stranded]
            )

    def _streaming(self, loader: Loader) -> Callable[[int], Carried] | None:
        """Where supply and trade allow it, a large commodity is never split as a whole."""
        study = self._conditions.study
        if not (isinstance(loader, TableLoader) and isinstance(self._trade, PairwiseTradeModel)):
            return None
        if (pairwise := self._trade.pairwise_growth(self._inputs)) is None:
            return None

        def growth_of(commodity: int, accessibility: Accessibility) -> Floats:
            with np.errstate(over="ignore"):
                growth = pairwise(commodity, accessibility)
            _refuse_endless(growth, study.commodities[commodity])
            return growth

        def carry(commodity: int) -> Carried:
            with self._stopwatch.step("supply"):
                flows = study.flows.block(commodity)
            if is_large(len(flows.pairs), len(study.chains)):
                return stream(commodity, flows, self.splitter, growth_of, loader)
            with self._stopwatch.step("trade"):
                growth = growth_of(commodity, self._inputs.accessibility(commodity))
            return self._carry(commodity, Growth(growth), loader)

        return carry

    def _growths(self) -> Iterator[Growth]:
        growths = self._trade.growth(self._inputs)
        for code in self._conditions.study.commodities:
            with self._stopwatch.step("trade"), np.errstate(over="ignore"):
                growth = next(growths)
            _refuse_endless(growth.by_measure(), code)
            yield growth


def _refuse_endless(growth: Floats, code: str) -> None:
    if not np.isfinite(growth).all():
        raise InputError(f"the changes make the trade in commodity {code} grow beyond any number")


def _cargo(commodity: int, split: ModeSplit, growth: Floats) -> Cargo:
    return Cargo(commodity, split.flows.pairs, split.tonnes, split.distance_km, growth)


def _no_legs(commodity: int) -> Block:
    raise ValueError("a forecast made for its summary only has no matrix of legs")


def _no_totals(study: Study, tonne_km: Floats) -> Totals:
    count, chains = len(study.commodities), len(study.chains)
    stranded, cost, haul = np.zeros((3, count))
    return Totals(np.zeros((count, chains)), tonne_km, stranded, cost, np.zeros((len(BAND_NAMES), chains)), haul)


def _enter(totals: Totals, choice_only: Totals, commodity: int, tally: Tally) -> None:
    for at, case in enumerate((totals, choice_only)):
        case.tonnes[commodity] = tally.by_band[:, at].sum(axis=0)
        case.band_tonnes[:] += tally.by_band[:, at]
        stranded, cost, haul = tally.by_flow[at]
        case.stranded_tonnes[commodity], case.transport_cost[commodity] = stranded, cost
        case.haul_tonne_km[commodity] = haul
