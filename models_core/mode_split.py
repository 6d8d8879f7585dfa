"""Supply and choice for one commodity: its base tonnes divided among the modes that a scenario offers."""

from dataclasses import dataclass, field

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.errors import InputError
from models_core.matrix import Block
from models_core.monitor import Progress, Stopwatch
from models_core.supply.service import Service
from models_core.trade.protocol import Accessibility

# Small enough that a piece's temporaries stay in the processor's cache.
CELLS_PER_PIECE = 65_536


@dataclass(frozen=True, eq=False)
class ModeSplit:
    """`tonnes` and `distance_km` are (modes, flows), zero where a mode is unavailable. `flows` is the base block."""

    flows: Block
    tonnes: Floats
    distance_km: Floats
    stranded: Bools
    accessibility: Accessibility


@dataclass(eq=False)
class ModeSplitter:
    """Splits commodities on request and keeps the latest, since trade and logistics ask for the same one in turn."""

    conditions: Conditions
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
        flows, levels = study.flows.block(commodity), study.service.block(commodity)
        count, modes = len(flows.pairs), len(study.modes)
        accessibility = Accessibility(flows.pairs, np.full(count, np.nan), np.zeros(count), np.zeros(count))
        split = ModeSplit(
            flows, np.empty((modes, count)), np.empty((modes, count)), np.empty(count, bool), accessibility
        )
        size = CELLS_PER_PIECE // modes
        for start in range(0, count, size):
            piece = slice(start, start + size)
            done = (commodity + start / count) / len(study.commodities)
            self.progress(done, f"Choosing modes for {study.commodity_names[commodity]}")
            with self.stopwatch.step("supply"):
                before = Service.on_pairs(levels, flows.pairs[piece])
                after, changed = self._edit(commodity, flows.pairs[piece], before)
            with self.stopwatch.step("choice"):
                self._choose(commodity, split, piece, before, after, changed)
        return split

    def _edit(self, commodity: int, pairs: Ints, before: Service) -> tuple[Service, Bools]:
        """The scenario's service, and the pairs on which it differs from the base."""
        study = self.conditions.study
        if not self.conditions.service_edits:
            return before, np.full(len(pairs), False)
        after = Service(before.values.copy())
        origins, destinations = np.divmod(pairs, len(study.zones))
        for name, edit in self.conditions.service_edits:
            with np.errstate(over="ignore"):
                if edit.apply(after, commodity, origins, destinations).any():
                    self.changes_that_reached_a_flow.add(name)
        for mode, pair in np.argwhere(after.cost_per_t < 0)[:1]:
            raise InputError(
                f"the {study.modes[mode]} cost from {study.pair_name(pairs[pair])} falls below zero: the toll taken "
                "off is larger than the cost. Check the base tolls and the payload"
            )
        if np.isinf(after.values).any():
            raise InputError("the changes multiply a cost or a time beyond any number")
        # Bit patterns compare NaN with NaN as equal.
        return after, (before.values.view(np.int64) != after.values.view(np.int64)).any(axis=(0, 1))

    def _choose(
        self, commodity: int, split: ModeSplit, piece: slice, before: Service, after: Service, changed: Bools
    ) -> None:
        base_tonnes, tonnes = split.flows.values[0][:, piece], split.tonnes[:, piece]
        total = base_tonnes.sum(axis=0)
        observed = bool(self.conditions.study.flows.modes)
        changed = changed & (total > 0)

        # An untouched flow is copied, not recomputed, so that no change returns the base to the last digit.
        if observed:
            tonnes[:] = base_tonnes
        elif not changed.all():
            tonnes[:] = self.choice.shares(commodity, before) * total
        if changed.any():
            at = slice(None) if changed.all() else np.flatnonzero(changed)
            response = self.choice.respond(
                commodity,
                Service(before.values[..., at]),
                Service(after.values[..., at]),
                base_tonnes[:, at] / total[at] if observed else None,
                self.modelled_weight,
            )
            tonnes[:, at] = response.shares * total[at]
            split.accessibility.base_logsum[piece][at] = response.base_logsum
            split.accessibility.logsum_change[piece][at] = response.logsum_change

        split.distance_km[:, piece] = np.fmax(after.distance_km, 0)
        split.stranded[piece] = ~after.available.any(axis=0) & (total > 0)
        spending = np.einsum("mp,mp->p", tonnes, np.fmax(after.cost_per_t, 0))
        split.accessibility.expected_cost_per_t[piece] = spending / np.where(total > 0, total, 1)
