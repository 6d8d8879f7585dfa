"""Supply and choice for one commodity: its base tonnes divided among the chains that a scenario offers."""

from dataclasses import dataclass, field

import numpy as np

from models_core.arrays import Bools, Floats
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.errors import InputError, listing
from models_core.matrix import Block
from models_core.monitor import Progress, Stopwatch
from models_core.study import Study
from models_core.supply.protocol import Supply
from models_core.supply.service import Service
from models_core.supply.traits import traits_of
from models_core.trade.protocol import Accessibility

# Small enough that a piece's temporaries stay in the processor's cache.
CELLS_PER_PIECE = 65_536


@dataclass(frozen=True, eq=False)
class ModeSplit:
    """`tonnes`, `distance_km` and shippers' `gain_per_t` are (chains, flows), zero where a chain is unavailable.

    `flows` is the base block. `reference_km` is each flow's distance for bands and the mean haul.
    """

    flows: Block
    tonnes: Floats
    distance_km: Floats
    gain_per_t: Floats
    stranded: Bools
    accessibility: Accessibility
    reference_km: Floats


def base_service(study: Study, supply: Supply, commodity: int, flows: Block) -> Service:
    """The service on some base flows, all of whose observed tonnes must have a way to go."""
    service = Service(supply.levels(commodity, flows.pairs), traits_of(study, commodity, flows), flows.pairs)
    if study.flows.modes and (lost := (flows.values[0] > 0) & ~service.available).any():
        chain = int(lost.any(axis=1).argmax())
        pairs = [study.pair_name(pair) for pair in flows.pairs[lost[chain]]]
        raise InputError(
            f"the flows have commodity {study.commodities[commodity]} going by {study.chains[chain]} from "
            f"{listing(pairs)}, but the study offers no such route: check its links, terminals and chains"
        )
    return service


def reference_km(study: Study, before: Service, after: Service) -> Floats:
    """The base distance by road; failing that the shortest of the base, then of the scenario; and else zero."""
    by_road = before.distance_km[[mode == "road" for mode in study.main_modes]]
    km: Floats = np.fmin.reduce(by_road, initial=np.nan)
    for service in (before, after):
        if (unknown := np.isnan(km)).any():
            km[unknown] = np.fmin.reduce(service.distance_km[:, unknown])
    return np.fmax(km, 0)


@dataclass(eq=False)
class ModeSplitter:
    """Splits commodities on request and keeps the latest, since trade and logistics ask for the same one in turn."""

    conditions: Conditions
    base_supply: Supply
    supply: Supply
    choice: ChoiceModel
    modelled_weight: float
    stopwatch: Stopwatch
    progress: Progress
    changes_that_reached_a_flow: set[str] = field(default_factory=set)
    _latest: dict[int, ModeSplit] = field(default_factory=dict)

    def split(self, commodity: int) -> ModeSplit:
        if commodity not in self._latest:
            self._latest.clear()
            self._latest[commodity] = self._split(commodity)
        return self._latest[commodity]

    def _split(self, commodity: int) -> ModeSplit:
        study = self.conditions.study
        flows = study.flows.block(commodity)
        count, chains = len(flows.pairs), len(study.chains)
        accessibility = Accessibility.blank(flows.pairs)
        tonnes, distance_km, gain_per_t = (np.zeros((chains, count)) for _ in range(3))
        split = ModeSplit(flows, tonnes, distance_km, gain_per_t, np.empty(count, bool), accessibility, np.empty(count))
        size = CELLS_PER_PIECE // chains
        for start in range(0, count, size):
            piece = slice(start, start + size)
            done = (commodity + start / count) / len(study.commodities)
            self.progress(done, f"Choosing modes for {study.commodity_names[commodity]}")
            with self.stopwatch.step("supply"):
                some = Block(flows.pairs[piece], flows.values[..., piece])
                before = base_service(study, self.base_supply, commodity, some)
                after = self._scenario_service(commodity, some, before)
            with self.stopwatch.step("choice"):
                self._choose(commodity, split, piece, before, after)
        return split

    def _scenario_service(self, commodity: int, flows: Block, before: Service) -> Service:
        conditions, study, pairs = self.conditions, self.conditions.study, flows.pairs
        if not conditions.alters_service and (before.traits is None or not conditions.growth):
            return before
        levels = before.values.copy() if self.supply is self.base_supply else self.supply.levels(commodity, pairs)
        after = Service(levels, traits_of(study, commodity, flows, conditions.growth), pairs)
        if conditions.alters_network and after.differs_from(before).any():
            self.changes_that_reached_a_flow.update(conditions.network_changes)
        origins, destinations = np.divmod(pairs, len(study.zones))
        for name, edit in conditions.service_edits:
            with np.errstate(over="ignore", invalid="ignore"):
                if edit.apply(after, commodity, origins, destinations).any():
                    self.changes_that_reached_a_flow.add(name)
        for chain, pair in np.argwhere(after.cost_per_t < 0)[:1]:
            raise InputError(
                f"the {study.chains[chain]} cost from {study.pair_name(pairs[pair])} falls below zero: the subsidy, or "
                "the toll or fuel taken off, is larger than the cost. Check the base tolls and the vehicles table"
            )
        if np.isinf(levels).any() or (np.isnan(after.time_h) != np.isnan(after.cost_per_t)).any():
            raise InputError("the changes multiply a cost or a time beyond any number")
        return after

    def _choose(self, commodity: int, split: ModeSplit, piece: slice, before: Service, after: Service) -> None:
        base_tonnes, tonnes = split.flows.values[0][:, piece], split.tonnes[:, piece]
        total = base_tonnes.sum(axis=0)
        observed = bool(self.conditions.study.flows.modes)
        changed = (total > 0) & (after is not before and after.differs_from(before))

        # An untouched flow is copied, not recomputed, so that no change returns the base to the last digit.
        if observed:
            tonnes[:] = base_tonnes
        elif not changed.all():
            tonnes[:] = self.choice.shares(commodity, before) * total
        at = slice(None) if changed.all() else np.flatnonzero(changed)
        response = None
        if changed.any():
            shares = base_tonnes[:, at] / total[at] if observed else None
            response = self.choice.respond(commodity, before.at(at), after.at(at), shares, self.modelled_weight)
            tonnes[:, at] = response.shares * total[at]
            split.accessibility.base_logsum[piece][at] = response.base_logsum
            split.accessibility.logsum_change[piece][at] = response.logsum_change
            gain = response.logsum_parts * self.choice.money_per_utility(commodity)[:, None]
            split.gain_per_t[:, piece][:, at] = np.where(before.available[:, at] | after.available[:, at], gain, 0)

        split.distance_km[:, piece] = np.fmax(after.distance_km, 0)
        split.reference_km[piece] = reference_km(self.conditions.study, before, after)
        is_served, found = after.available.any(axis=0), split.accessibility
        split.stranded[piece] = ~is_served & (total > 0)
        spending = np.einsum("mp,mp->p", tonnes, np.fmax(after.cost_per_t, 0))
        found.expected_cost_per_t[piece] = found.base_cost_per_t[piece] = spending / np.where(total > 0, total, 1)
        found.served[piece] = is_served & before.available.any(axis=0)
        if response is not None:
            base_cost = np.fmax(before.cost_per_t[:, at], 0)
            found.base_cost_per_t[piece][at] = np.einsum("mp,mp->p", response.base_shares, base_cost)
            found.gain_per_t[piece] = split.gain_per_t[:, piece].sum(axis=0)
