"""Study and scenario, through supply, choice, trade, logistics and impacts, to a result."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from models_core.caveats import base_caveats, scenario_caveats
from models_core.choice.models import CHOICE_MODELS
from models_core.conditions import Conditions
from models_core.forecast import Forecaster
from models_core.matrix import Matrix
from models_core.mode_split import base_service
from models_core.monitor import Progress, Stopwatch, no_progress, within
from models_core.network.supply import NetworkSupply
from models_core.network.users import LinkWatch
from models_core.parameters import DEFAULT_PARAMETERS
from models_core.results import Base, Result
from models_core.scenario import Scenario
from models_core.study import Study
from models_core.supply.protocol import Supply
from models_core.supply.table import TableSupply
from models_core.trade import TRADE_MODELS


def base_supply(study: Study) -> Supply:
    """Costs little to make: routes are found when they are first needed, and then kept."""
    return NetworkSupply(Conditions(study)) if study.service is None else TableSupply(study.service)


def compute_base(
    study: Study, progress: Progress = no_progress, supply: Supply | None = None, summary_only: bool = False
) -> Base:
    """`supply`, with its routes, may come from the base of a study that differs only in its coefficients."""
    supply = supply or base_supply(study)
    warnings = [*study.warnings, *supply.warnings]
    choice = CHOICE_MODELS[study.settings.choice_model].fit(
        study,
        partial(base_service, study, supply),
        warnings.append,
        lambda done: progress(0.7 * done, "Fitting the choice of mode"),
    )
    fixed, rest = TRADE_MODELS["fixed"], within(progress, 0.7, 1)
    forecast = Forecaster(
        Conditions(study), supply, choice, fixed, DEFAULT_PARAMETERS, warnings.append, Stopwatch(), rest
    ).forecast(summary_only=summary_only)
    return Base(supply, choice, forecast.outcome, (*warnings, *base_caveats(study, forecast)))


def run_scenario(
    study: Study, scenario: Scenario, base: Base, progress: Progress = no_progress, summary_only: bool = False
) -> Result:
    assert scenario.study_as_modelled(study) is study, "the base must come from the scenario's choice model"
    stopwatch = Stopwatch()
    with stopwatch.step("supply"):
        conditions = scenario.runnable_conditions(study)
    warnings = [*base.warnings, *conditions.warnings, *_unanswered(conditions, scenario.trade_model)]
    forecaster = _forecaster(conditions, scenario, base, warnings.append, stopwatch, progress)
    forecast = forecaster.forecast(summary_only=summary_only)
    warnings += scenario_caveats(conditions, base.outcome, forecast, forecaster.splitter.changes_that_reached_a_flow)
    return Result(
        study.chains,
        base.outcome,
        forecast.outcome,
        forecast.choice_only,
        forecast.benefit,
        base.choice,
        tuple(forecaster.supply.recomputed_modes()),
        tuple(dict.fromkeys(warnings)),
        dict(stopwatch.seconds),
        forecast.accounts,
        forecast.details,
    )


def link_users(
    study: Study, scenario: Scenario, base: Base, links: Sequence[str], progress: Progress = no_progress
) -> tuple[Matrix, Matrix]:
    """The tonnes of each flow and chain that take any of these links or sets, in the base and in the scenario."""
    changed = scenario.runnable_conditions(study)
    selected, matrices = changed.network.select_links(links), list[Matrix]()
    for conditions, start in ((Conditions(study), 0.0), (changed, 0.5)):
        share = within(progress, start, start + 0.5)
        forecaster = _forecaster(conditions, scenario, base, lambda warning: None, Stopwatch(), share)
        assert isinstance(forecaster.supply, NetworkSupply)
        blocks = tuple(map(LinkWatch(forecaster.supply, selected).users, forecaster.cargoes()))
        matrices.append(Matrix(study.zones.codes, study.commodities, study.chains, ("tonnes",), blocks))
    return matrices[0], matrices[1]


def _forecaster(
    conditions: Conditions,
    scenario: Scenario,
    base: Base,
    warn: Callable[[str], None],
    stopwatch: Stopwatch,
    progress: Progress,
) -> Forecaster:
    trade = TRADE_MODELS["fixed" if conditions.is_base else scenario.trade_model]
    parameters = scenario.parameters.over(conditions.study.settings.parameters).over(DEFAULT_PARAMETERS)
    return Forecaster(conditions, base.supply, base.choice, trade, parameters, warn, stopwatch, progress)


def _unanswered(conditions: Conditions, trade_model: str) -> Iterator[str]:
    study = conditions.study
    felt = TRADE_MODELS[trade_model].responds_to.union(study.choice.traits_used() if study.choice else ())
    for unused in sorted(conditions.economic_changes - felt):
        yield f"The trade model {trade_model} does not respond to the change in {unused}."
    if conditions.alters_service and study.choice is None and not study.flows.modes:
        yield "The study has no choice table and no flows by mode, so nothing responds to cost or time."
