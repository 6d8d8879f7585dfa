"""The logistics step: a forecast whose road freight may pass through centres.

Shippers choose a mode first, on the cost of going direct. Rounds of feedback then show them what centres save.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models_core.arrays import Bools, Floats, Ints
from models_core.conditions import Conditions
from models_core.forecast import Forecast, Forecaster
from models_core.logistics.findings import caveats, details_of
from models_core.logistics.loading import load_legs
from models_core.logistics.options import Consolidation
from models_core.logistics.pool import Pool
from models_core.logistics.solution import Solution
from models_core.monitor import Progress, Stopwatch, within
from models_core.supply.protocol import Cargo
from models_core.supply.service import Service

Savings = Mapping[int, Floats]
"""By commodity, on its flows: money per tonne by road."""
FEEDBACK = "Consolidation's feedback"
SETTLED = 0.05
SAME_FLOWS = ("commodities", "zones", "parcels", "equilibrium")


@dataclass(frozen=True, eq=False)
class Consolidated:
    forecaster: Forecaster
    forecast: Forecast
    cargoes: list[Cargo]
    solution: Solution
    savings: Savings
    details: dict[str, Any]
    warnings: list[str]

    def as_loaded(self) -> Iterator[list[Cargo]]:
        """For each commodity: its cargo; or what is not pooled of it, and the legs of what is."""
        members = {member.cargo.commodity: member for member in self.solution.pool.members}
        for cargo in self.cargoes:
            member = members.get(cargo.commodity)
            yield [self.solution.unpooled(member), self.solution.on_legs(member)[0]] if member else [cargo]

    def lend_defaults(self, table: Consolidation) -> Consolidation:
        """A scenario's table, with the defaults that this base drew from its flows.

        Drawn anew from the scenario's flows they would differ, and their effect would pass for the scenario's.
        """
        pool = self.solution.pool
        if not len(pool.flows) or any(getattr(table, key) != getattr(pool.options, key) for key in SAME_FLOWS):
            return table
        drawn = {"temperature": self.solution.temperature, "min_trade_t": pool.min_trade_t}
        return table.model_copy(update={key: value for key, value in drawn.items() if getattr(table, key) is None})


@dataclass(frozen=True, eq=False)
class _Discount:
    """Takes savings off the road cost. `cargoes` has the pairs that they belong to."""

    road: int
    zones: int
    savings: Savings
    cargoes: list[Cargo]

    def apply(self, service: Service, commodity: int, origins: Ints, destinations: Ints) -> Bools:
        if commodity in self.savings:
            # A trade model may ask about pairs that have no flow.
            known, pairs = self.cargoes[commodity].pairs, origins * self.zones + destinations
            at = np.isin(pairs, known)
            service.cost_per_t[self.road, at] -= self.savings[commodity][np.searchsorted(known, pairs[at])]
        return np.ones(len(origins), bool)


def consolidate(
    forecaster_for: Callable[[Conditions, Progress], Forecaster],
    conditions: Conditions,
    options: Consolidation,
    base_savings: Savings | None,
    stopwatch: Stopwatch,
    progress: Progress,
    summary_only: bool = False,
) -> Consolidated:
    """`base_savings` is None for the base itself, which is as observed: it has no feedback and no benefit."""
    rounds = 1 + (0 if base_savings is None else options.feedback_rounds)
    fed: Savings = {}
    seen, warnings = conditions, list[str]()
    for done in range(rounds):
        share, cargoes = within(progress, done / rounds, (done + 1) / rounds), list[Cargo]()
        forecaster = forecaster_for(seen, within(share, 0, 0.1))
        forecast = forecaster.forecast(_set_aside(cargoes), summary_only)
        with stopwatch.step("logistics"):
            pool = Pool(conditions, forecaster.supply, options, cargoes, warnings.append)
            solution = Solution(pool, within(share, 0.1, 0.9))
            savings = solution.savings_per_t
        # No shipper would choose a mode for a loss, which is the chance of a warm sampler.
        offered = _combined((1, _gains(savings)), (-1, _gains(base_savings or {})))
        if done < rounds - 1:
            # Later rounds go half way, so that the loop cannot swing for ever.
            fed = _combined((0.5, offered), (0.5, fed)) if done else offered
            discount = _Discount(pool.road, len(pool.study.zones), fed, cargoes)
            seen = replace(conditions, service_edits=[*conditions.service_edits, (FEEDBACK, discount)])
    forecaster.splitter.changes_that_reached_a_flow.update(pool.reached_changes)

    progress(0.95, "Loading the legs")
    with stopwatch.step("logistics"):
        loaded = load_legs(conditions, forecaster.supply, cargoes, solution, summary_only)
        details = details_of(solution, loaded)
    warnings += caveats(solution, details["summary"], "base" if base_savings is None else "scenario")
    if rounds > 1:
        gap = _spent(_combined((1, offered), (-1, fed)), cargoes, pool.road) / (
            _spent(offered, cargoes, pool.road) or 1
        )
        details["summary"]["feedback_gap"] = gap
        if gap > SETTLED:
            warnings.append(
                f"After {rounds - 1} rounds of feedback, the savings on which shippers chose differ by {gap:.0%} from "
                "those that they get. The bill and the benefit count what they get."
            )

    outcome, ledger = forecast.outcome, loaded.ledger
    outcome.totals.tonne_km[:], forecast.choice_only.tonne_km[:] = ledger.tonne_km, ledger.held_tonne_km
    _count_savings(forecast, cargoes, pool.road, _combined((1, savings), (-1, fed)), base_savings)
    od = outcome.od if summary_only else replace(outcome.od, blocks=loaded.od)
    outcome = replace(outcome, od=od, impacts=ledger.impacts, traffic=loaded.traffic)
    return Consolidated(forecaster, replace(forecast, outcome=outcome), cargoes, solution, savings, details, warnings)


def _set_aside(cargoes: list[Cargo]) -> Callable[[Cargo], Cargo]:
    """Commodities share trucks, so none can be loaded until all are known."""

    def reroute(cargo: Cargo) -> Cargo:
        cargoes.append(cargo)
        nothing = cargo.held_tonnes[:, :0]
        return Cargo(cargo.commodity, cargo.pairs[:0], nothing, nothing, cargo.growth[:0])

    return reroute


def _count_savings(forecast: Forecast, cargoes: list[Cargo], road: int, unseen: Savings, base: Savings | None) -> None:
    """Put in the bill and the benefit the savings that mode choice did not see."""
    for commodity, saving in unseen.items():
        held = cargoes[commodity].held_tonnes[road]
        forecast.choice_only.transport_cost[commodity] -= held @ saving
        forecast.outcome.totals.transport_cost[commodity] -= (held * cargoes[commodity].growth) @ saving
    for commodity, gain in ({} if base is None else _combined((1, unseen), (-1, base))).items():
        cargo = cargoes[commodity]
        gain_per_t = np.zeros_like(cargo.held_tonnes)
        gain_per_t[road] = gain
        forecast.benefit.add(commodity, cargo.pairs, gain_per_t, cargo.held_tonnes[road], cargo.growth)


def _combined(*terms: tuple[float, Savings]) -> Savings:
    total: dict[int, Floats] = {}
    for weight, savings in terms:
        for commodity, saving in savings.items():
            total[commodity] = total.get(commodity, 0) + weight * saving
    return total


def _gains(savings: Savings) -> Savings:
    return {commodity: np.maximum(saving, 0) for commodity, saving in savings.items()}


def _spent(savings: Savings, cargoes: list[Cargo], road: int) -> float:
    return float(sum(abs(each) @ (cargoes[at].held_tonnes[road] * cargoes[at].growth) for at, each in savings.items()))
