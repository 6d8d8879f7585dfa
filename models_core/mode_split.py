"""Supply and choice for one commodity: its base tonnes divided among the chains that a scenario offers."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.choice.cost_time import CostTimeLogit
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.errors import InputError, listing
from models_core.matrix import Block
from models_core.monitor import Progress, Stopwatch
from models_core.pieces import CELLS_PER_PIECE, Found, Workspace, ends_of, is_large, over_pieces
from models_core.study import Study
from models_core.supply.protocol import Supply
from models_core.supply.service import NarrowEdit, Service, chains_edited
from models_core.supply.table import TableSupply
from models_core.supply.traits import traits_of
from models_core.trade.protocol import Accessibility

# About a gigabyte.
CELLS_KEPT = 40_000_000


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
    reference_km: Floats
    accessibility: Accessibility

    @classmethod
    def blank(cls, flows: Block, chains: int, workspace: Workspace | None = None) -> "ModeSplit":
        count = len(flows.pairs)
        tonnes, distance_km = workspace.empty(2, chains, count) if workspace else np.empty((2, chains, count))
        gain_per_t = np.zeros((chains, count))
        stranded, reference = np.zeros(count, bool), np.zeros(count)
        return cls(flows, tonnes, distance_km, gain_per_t, stranded, reference, Accessibility.blank(flows.pairs))

    def arrays(self) -> list[Any]:
        """All that is worked out, in the order of the fields; the last axis of each runs over the flows."""
        return [*vars(self).values()][1:-1] + [*vars(self.accessibility).values()][1:]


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


def _refuse_impossible_levels(study: Study, pairs: Ints, after: Service) -> None:
    if (negative := after.cost_per_t < 0).any():
        chain, pair = np.argwhere(negative)[0]
        raise InputError(
            f"the {study.chains[chain]} cost from {study.pair_name(pairs[pair])} falls below zero: the subsidy, or "
            "the toll or fuel taken off, is larger than the cost. Check the base tolls and the vehicles table"
        )
    if np.isinf(after.values).any() or (np.isnan(after.time_h) != np.isnan(after.cost_per_t)).any():
        raise InputError("the changes multiply a cost or a time beyond any number")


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
    """Splits commodities on request. Trade and logistics ask for each in turn, or trade for all before logistics for
    any, so splits are kept until they are released, as far as memory allows, and the latest in any case."""

    conditions: Conditions
    base_supply: Supply
    supply: Supply
    choice: ChoiceModel
    modelled_weight: float
    stopwatch: Stopwatch
    progress: Progress
    changes_that_reached_a_flow: set[str] = field(default_factory=set)
    _kept: dict[int, ModeSplit] = field(default_factory=dict)
    _workspace: Workspace = field(default_factory=Workspace)

    def split(self, commodity: int) -> ModeSplit:
        if commodity not in self._kept:
            if sum(split.tonnes.size for split in self._kept.values()) > CELLS_KEPT:
                self._kept.popitem()
            self._kept[commodity] = self._split(commodity)
        return self._kept[commodity]

    def release(self, commodity: int) -> None:
        self._kept.pop(commodity, None)

    def sweep(self, commodity: int, pairs: int, work: Callable[[list[slice], Stopwatch], Found]) -> Iterator[Found]:
        """`over_pieces`, with progress. Threads overlap, so the time that passes is divided as theirs was."""
        study, busy, started = self.conditions.study, Counter[str](), perf_counter()

        def timed(pieces: list[slice]) -> tuple[Found, Stopwatch, int]:
            stopwatch = Stopwatch()
            return work(pieces, stopwatch), stopwatch, pieces[0].start

        with self.stopwatch.step("choice"):
            for found, stopwatch, start in over_pieces(timed, pairs, len(study.chains), CELLS_PER_PIECE):
                done = (commodity + start / pairs) / len(study.commodities)
                self.progress(done, f"Choosing modes for {study.commodity_names[commodity]}")
                busy.update(stopwatch.seconds)
                yield found
            pace = (perf_counter() - started) / (busy.total() or 1)
        for step, seconds in busy.items():
            self.stopwatch.seconds[step] += seconds * pace
            self.stopwatch.seconds["choice"] -= seconds * pace

    def filler(self, commodity: int, flows: Block) -> Callable[[slice, ModeSplit, int, Stopwatch], None]:
        """A function that splits a piece of the commodity's `flows`, into a blank split from some position on."""
        study, compiled = self.conditions.study, None
        if is_large(len(flows.pairs), len(study.chains)) and type(self.choice) is CostTimeLogit:
            from models_core.choice.compiled import CompiledLogit

            compiled = CompiledLogit(self.choice, commodity, self.modelled_weight, flows)

        def fill(piece: slice, split: ModeSplit, first: int, stopwatch: Stopwatch) -> None:
            some = Block(flows.pairs[piece], flows.values[..., piece])
            slots: Ints | slice = slice(first, first + len(some.pairs))
            if compiled:
                with stopwatch.step("supply"):
                    services = self._services_to_read(commodity, some)
                with stopwatch.step("choice"):
                    left = compiled.split(piece, *services, split.arrays(), first)
                if not len(left):
                    return
                some, slots = Block(some.pairs[left], some.values[..., left]), first + left
            with stopwatch.step("supply"):
                before = base_service(study, self.base_supply, commodity, some)
                after = self._scenario_service(commodity, some, before, range(len(study.chains)))
                if after is not before:
                    _refuse_impossible_levels(study, some.pairs, after)
            with stopwatch.step("choice"), np.errstate(over="ignore"):
                part = self._chosen(commodity, some, before, after)
                for whole, values in zip(split.arrays(), part.arrays(), strict=True):
                    whole[..., slots] = values

        return fill

    def _split(self, commodity: int) -> ModeSplit:
        study = self.conditions.study
        with self.stopwatch.step("supply"):
            flows = study.flows.block(commodity)
        split, fill = ModeSplit.blank(flows, len(study.chains), self._workspace), self.filler(commodity, flows)

        def fill_all(pieces: list[slice], stopwatch: Stopwatch) -> None:
            for piece in pieces:
                fill(piece, split, piece.start, stopwatch)

        if len(flows.pairs):
            list(self.sweep(commodity, len(flows.pairs), fill_all))
        return split

    def _services_to_read(self, commodity: int, flows: Block) -> tuple[Floats, int, Service, Service, Sequence[int]]:
        """With as little copying as can be: an array that has the base levels from some column on, that column, the
        base service, and the scenario's on only those chains that can differ, which come last."""
        study, supply, start = self.conditions.study, self.base_supply, None
        if isinstance(supply, TableSupply) and (block := supply.table.block(commodity)).values.flags.c_contiguous:
            levels, start = block.values, block.start_of(flows.pairs)
        if start is None:
            levels, start = np.ascontiguousarray(supply.levels(commodity, flows.pairs)), 0
        traits = traits_of(study, commodity, flows)
        before = Service(levels[..., start : start + len(flows.pairs)], traits, flows.pairs)
        edited = chains_edited((edit for _, edit in self.conditions.service_edits), len(study.chains))
        chains = edited if self.supply is supply else range(len(study.chains))
        return levels, start, before, self._scenario_service(commodity, flows, before, chains), chains

    def _scenario_service(self, commodity: int, flows: Block, before: Service, chains: Sequence[int]) -> Service:
        conditions, study, pairs = self.conditions, self.conditions.study, flows.pairs
        if not conditions.alters_service and (before.traits is None or not conditions.growth):
            return before
        if self.supply is self.base_supply:
            levels = np.ascontiguousarray(before.values[:, list(chains)])
        else:
            levels = self.supply.levels(commodity, pairs)
        after = Service(levels, traits_of(study, commodity, flows, conditions.growth), pairs)
        reached, changes = self.changes_that_reached_a_flow, conditions.network_changes
        if not reached.issuperset(changes) and Service(levels).differs_from(Service(before.values)).any():
            reached.update(changes)
        origins, destinations = ends_of(pairs, len(study.zones))
        for name, edit in conditions.service_edits:
            placed = edit.among(chains) if isinstance(edit, NarrowEdit) else edit
            with np.errstate(over="ignore", invalid="ignore"):
                if placed.apply(after, commodity, origins, destinations).any():
                    reached.add(name)
        return after

    def _chosen(self, commodity: int, flows: Block, before: Service, after: Service) -> ModeSplit:
        study = self.conditions.study
        split = ModeSplit.blank(flows, len(study.chains))
        base_tonnes, tonnes, found = flows.values[0], split.tonnes, split.accessibility
        total, observed = base_tonnes.sum(axis=0), bool(study.flows.modes)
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
            found.base_logsum[at], found.logsum_change[at] = response.base_logsum, response.logsum_change
            gain = response.logsum_parts * self.choice.money_per_utility(commodity)[:, None]
            split.gain_per_t[:, at] = np.where(before.available[:, at] | after.available[:, at], gain, 0)

        split.distance_km[:] = np.fmax(after.distance_km, 0)
        split.reference_km[:] = reference_km(study, before, after)
        is_served = after.available.any(axis=0)
        split.stranded[:] = ~is_served & (total > 0)
        spending = np.einsum("mp,mp->p", tonnes, np.fmax(after.cost_per_t, 0))
        found.expected_cost_per_t[:] = found.base_cost_per_t[:] = spending / np.where(total > 0, total, 1)
        found.served[:] = is_served & before.available.any(axis=0)
        if response is not None:
            found.base_cost_per_t[at] = np.einsum(
                "mp,mp->p", response.base_shares, np.fmax(before.cost_per_t[:, at], 0)
            )
            found.gain_per_t[:] = split.gain_per_t.sum(axis=0)
        return split
