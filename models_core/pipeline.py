"""Study and scenario, through supply, choice, trade, logistics and impacts, to a result."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats
from models_core.choice.models import CHOICE_MODELS
from models_core.choice.protocol import ChoiceModel
from models_core.conditions import Conditions
from models_core.errors import InputError, listing
from models_core.matrix import Block, Matrix
from models_core.mode_split import ModeSplit, ModeSplitter
from models_core.monitor import Progress, Stopwatch, no_progress, within
from models_core.parameters import DEFAULT_PARAMETERS, Parameters
from models_core.results import Base, Outcome, Result, Totals
from models_core.scenario import Scenario
from models_core.study import Study
from models_core.trade import TRADE_MODELS
from models_core.trade.protocol import TradeInputs, TradeModel

STRANDED_PAIRS_NAMED = 10


@dataclass(frozen=True, eq=False)
class _Forecast:
    outcome: Outcome
    choice_only: Totals
    stranded: str | None


def compute_base(study: Study, progress: Progress = no_progress) -> Base:
    warnings = list(study.warnings)
    model = CHOICE_MODELS[study.settings.choice_model]
    choice = model.fit(study, warnings.append, lambda done: progress(0.7 * done, "Fitting the choice of mode"))
    forecast = _forecast(
        Conditions(study), choice, DEFAULT_PARAMETERS, warnings.append, Stopwatch(), within(progress, 0.7, 1)
    )
    if forecast.stranded:
        warnings.append(f"In the base, {forecast.stranded}")
    return Base(choice, forecast.outcome, tuple(warnings))


def run_scenario(
    study: Study, scenario: Scenario, base: Base | None = None, progress: Progress = no_progress
) -> Result:
    """Forecast `scenario`. Pass the study's `base` if it is at hand; otherwise it is computed first."""
    conditions = scenario.runnable_conditions(study)
    stopwatch = Stopwatch()
    if base is None:
        with stopwatch.step("base"):
            base = compute_base(study, within(progress, 0, 0.5))
        progress = within(progress, 0.5, 1)

    warnings = [*base.warnings, *conditions.warnings]
    trade = TRADE_MODELS["fixed" if conditions.is_base else scenario.trade_model]
    for unused in sorted({*conditions.growth, *conditions.dummy_changes} - trade.responds_to):
        warnings.append(f"The trade model {scenario.trade_model} does not respond to the change in {unused}.")
    if conditions.service_edits and study.choice is None and not study.flows.modes:
        warnings.append("The study has no choice table and no flows by mode, so nothing responds to cost or time.")

    parameters = scenario.parameters.over(study.settings.parameters).over(DEFAULT_PARAMETERS)
    forecast = _forecast(conditions, base.choice, parameters, warnings.append, stopwatch, progress, trade)
    if forecast.stranded and not conditions.is_base:
        warnings.append(f"In the scenario, {forecast.stranded}")
    distinct = tuple(dict.fromkeys(warnings))
    return Result(base.outcome, forecast.outcome, forecast.choice_only, base.choice, distinct, dict(stopwatch.seconds))


def _forecast(
    conditions: Conditions,
    choice: ChoiceModel,
    parameters: Parameters,
    warn: Callable[[str], None],
    stopwatch: Stopwatch,
    progress: Progress,
    trade: TradeModel = TRADE_MODELS["fixed"],
) -> _Forecast:
    study = conditions.study
    assert parameters.modelled_share_weight is not None
    splitter = ModeSplitter(conditions, choice, parameters.modelled_share_weight, stopwatch, progress)
    growths = trade.growth(TradeInputs(study, conditions, parameters, lambda c: splitter.split(c).accessibility, warn))
    totals, choice_only = (Totals.zeros(len(study.commodities), len(study.modes)) for _ in range(2))
    pc_blocks, od_blocks, stranded_pairs = [], [], []

    for commodity, code in enumerate(study.commodities):
        with stopwatch.step("trade"), np.errstate(over="ignore"):
            growth = next(growths)
        if not np.isfinite(growth).all():
            raise InputError(f"the changes make the trade in commodity {code} grow beyond any number")
        split = splitter.split(commodity)
        with stopwatch.step("impacts"):
            _add_up(choice_only, commodity, split, np.ones_like(growth))
            _add_up(totals, commodity, split, growth)
        with stopwatch.step("logistics"):
            pc_blocks.append(Block(split.flows.pairs, split.flows.values.sum(axis=1, keepdims=True) * growth))
            od_blocks.append(Block(split.flows.pairs, (split.tonnes * growth)[None]))
            stranded_pairs.append(split.flows.pairs[split.stranded])
        del split

    for name, _ in conditions.service_edits:
        if name not in splitter.changes_that_reached_a_flow:
            warn(f"{name} alters no service between zones that trade, so it has no effect.")
    labels = study.zones.codes, study.commodities
    pc = Matrix(*labels, (), study.flows.measures, tuple(pc_blocks))
    od = Matrix(*labels, study.modes, ("tonnes",), tuple(od_blocks))
    stranded = _describe_stranded(study, np.unique(np.concatenate(stranded_pairs)).tolist(), totals)
    return _Forecast(Outcome(pc, od, totals), choice_only, stranded)


def _add_up(totals: Totals, commodity: int, split: ModeSplit, growth: Floats) -> None:
    traded = split.flows.values[0].sum(axis=0) * growth
    totals.tonnes[commodity] = np.einsum("mp,p->m", split.tonnes, growth)
    totals.tonne_km[commodity] = np.einsum("mp,mp,p->m", split.tonnes, split.distance_km, growth)
    totals.stranded_tonnes[commodity] = traded[split.stranded].sum()
    totals.transport_cost[commodity] = (traded * split.accessibility.expected_cost_per_t).sum()


def _describe_stranded(study: Study, pairs: list[int], totals: Totals) -> str | None:
    if not pairs:
        return None
    names = listing([study.pair_name(pair) for pair in pairs[:STRANDED_PAIRS_NAMED]], STRANDED_PAIRS_NAMED)
    more = f" and {len(pairs) - STRANDED_PAIRS_NAMED:,} more pairs" if len(pairs) > STRANDED_PAIRS_NAMED else ""
    return (
        f"{totals.stranded_tonnes.sum():,.10g} t are stranded, with no mode from {names}{more}. "
        "They stay in the trade matrix and are on no mode."
    )
