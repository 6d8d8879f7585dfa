"""An effect split into logistics and trade, as in Transtools3's Table 7, and among a scenario's changes."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from analyses.kind import Case, Chart, Column, Conclusion, Json, Kind, Question, Table, succeeded, warnings_of
from analyses.kinds import _wording as wording
from dss.web import plots as charts
from dss.web.numbers import quantity
from models_core.analysis.attribution import Rule, attribute, subsets_for
from models_core.analysis.headline_figures import Figure, change_in, figure_named, summarise_run
from models_core.arrays import Floats
from models_core.errors import InputError
from models_core.monitor import Progress
from models_core.results import Base
from models_core.schema import Code, Schema

MAX_CHANGES = {"shapley": 8, "in_order": 100, "alone": 100}
SHAPLEY_BY_DEFAULT = 5
RULE_NAMES = {"shapley": "the mean over every order", "in_order": "in the scenario's order", "alone": "each alone"}
RULES = {
    "shapley": "Each change has what it adds, averaged over every order in which the changes could be taken up (its "
    "Shapley value). Where changes strengthen or weaken one another, they share that interaction equally.",
    "in_order": "Each change has what it adds to those before it, so any interaction goes to the later one. Another "
    "order would give other parts, and the same total.",
    "alone": "Each change has the effect that it would have alone. What the changes do together, beyond the sum of "
    "these, is shown apart as their interaction.",
}
TRADE_AND_LOGISTICS = (
    "Logistics is the effect with every flow held at its base tonnes, so that only modes and routes respond. Trade is "
    "the rest: flows that grow or shrink, economic growth included. This follows Table 7 of de Jong et al. (2017), "
    "where a truck toll of 0.35 EUR/km across Europe takes 3.93% off road tonne-km by logistics and 1.52% by trade."
)


class Options(Schema):
    figure: Code | None = wording.figure_option()
    split: Literal["shapley", "in_order", "alone"] | None = Field(
        None,
        title="How to split the effect among the changes",
        description=f"By default the mean over every order, for up to {SHAPLEY_BY_DEFAULT} changes that can each "
        "stand alone; otherwise the scenario's order.",
        json_schema_extra={"x-labels": {**RULE_NAMES}},
    )


def _rule(question: Question[Options]) -> Rule:
    scenario = question.scenario
    if question.options.split:
        return question.options.split
    if len(scenario.changes) > SHAPLEY_BY_DEFAULT:
        return "in_order"
    try:
        for change in scenario.changes:
            scenario.model_copy(update={"changes": [change]}).conditions(question.study)
    except InputError:
        return "in_order"
    return "shapley"


def plan(question: Question[Options], ended: Sequence[Case]) -> list[Case]:
    if ended:
        return []
    if question.options.figure:
        figure_named(question.study, question.options.figure)
    rule, count = _rule(question), len(question.scenario.changes)
    if count > MAX_CHANGES[rule]:
        raise InputError(f"the split '{rule}' takes {MAX_CHANGES[rule]} changes at most; the scenario has {count:,}")
    *some, everything = subsets_for(rule, count)
    return [
        Case("The whole scenario", {"changes": everything}),
        Case("Trade held at the base", {"changes": everything, "trade_held": True}),
        *(Case(_label(subset), {"changes": subset}) for subset in some),
    ]


def _label(subset: Sequence[int]) -> str:
    if len(subset) > 2 and subset[-1] == len(subset) - 1:
        return f"Changes 1 to {len(subset)}"
    return f"Only change {', '.join(str(at + 1) for at in subset)}" if subset else "No changes"


def measure(question: Question[Options], base: Base, spec: Json, progress: Progress) -> Json:
    update = {"changes": [question.scenario.changes[at] for at in spec["changes"]]}
    held = {"trade_model": "fixed"} if spec.get("trade_held") else {}
    return summarise_run(question.study, question.scenario.model_copy(update=update | held), base, progress)


def conclude(question: Question[Options], cases: Sequence[Case]) -> Conclusion:
    whole, held, *rest = cases
    if whole.error or held.error:
        raise InputError("the scenario itself could not be run")
    study, summaries = question.study, [case.summary for case in succeeded(cases)]
    figure = wording.followed(study, question.options.figure, [whole.summary, held.summary])
    figures = wording.in_use(study, summaries, figure)
    at, base = figures.index(figure), np.array([whole.summary["base"][each.name] for each in figures], float)
    total, logistics = _effects(whole, figures), _effects(held, figures)
    steps = {"logistics": ("Logistics", logistics), "trade": ("Trade", _tidied(total - logistics, base))}
    headline = f"{figure.heading} {wording.movement(figure, base[at], total[at])}"
    if total[at] or logistics[at]:
        headline += (
            f": {wording.amount(logistics[at], '')} from the choice of modes and routes, and "
            f"{wording.amount(steps['trade'][1][at], '')} from trade"
        )
    axis = f"Change in {figure.title} ({figure.unit})"
    findings = {"figure": figure.name, "total": total[at], "logistics": logistics[at], "trade": steps["trade"][1][at]}
    tables = [_table("trade-and-logistics", "Logistics and trade", figures, base, steps, total)]
    pictures = [
        Chart("Logistics and trade", charts.waterfall([(n, v[at]) for n, v in steps.values()], "In all", axis)),
        _by_mode(figures, base, dict(steps.values())),
    ]
    method = [TRADE_AND_LOGISTICS]
    if not any(case.error for case in rest):
        rule, described = (
            _rule(question),
            [each.describe(study.settings.currency) for each in question.scenario.changes],
        )
        parts = _among_changes(rule, len(described), [whole, *rest], figures, base)
        findings |= {"split": rule, "parts": {name: values[at] for name, (_, values) in parts.items()}}
        if len(parts) > 1:
            labels = {f"change_{n}": f"{n}. {sentence}" for n, sentence in enumerate(described, start=1)}
            bars = [(labels.get(name, title), values[at]) for name, (title, values) in parts.items()]
            pictures.insert(0, Chart("Change by change", charts.waterfall(bars, "In all", axis), RULES[rule]))
            tables.append(_table("changes", "Change by change", figures, base, parts, total))
            title, values = max(parts.values(), key=lambda part: abs(part[1][at]))
            size = quantity(abs(values[at]), figure.unit)
            headline += f". {title} does most, {'adding' if values[at] > 0 else 'taking off'} {size}" * bool(values[at])
            method.append(RULES[rule] + " Consolidation counts as coming before them all." * ("consolidation" in parts))
    return Conclusion(f"{headline}.", findings, pictures, tables, method, warnings_of([whole]))


def _effects(case: Case, figures: Sequence[Figure]) -> Floats:
    return np.array([change_in(case.summary, figure.name) for figure in figures])


def _tidied(values: Floats, base: Floats) -> Floats:
    return np.where(np.abs(values) <= 1e-12 * np.abs(base), 0, values)


def _among_changes(
    rule: Rule, count: int, cases: Sequence[Case], figures: Sequence[Figure], base: Floats
) -> dict[str, tuple[str, Floats]]:
    """By name, each part's title and effects. They sum to the whole."""
    effects = {tuple(case.spec["changes"]): _effects(case, figures) for case in cases}
    own = attribute(rule, count, effects)
    parts = {"consolidation": ("Consolidation", effects[()])} if np.nan_to_num(effects[()]).any() else {}
    parts |= {f"change_{n}": (f"Change {n}", _tidied(values, base)) for n, values in enumerate(own, start=1)}
    if rule == "alone" and count > 1:
        left = effects[tuple(range(count))] - effects[()] - own.sum(axis=0)
        parts["interaction"] = ("Their interaction", _tidied(left, base))
    return parts


def _table(
    name: str, title: str, figures: Sequence[Figure], base: Floats, parts: dict[str, tuple[str, Floats]], total: Floats
) -> Table:
    columns = [Column(key, heading, style="signed") for key, (heading, _) in parts.items()]
    ending = [Column("total", "In all", style="signed"), Column("total_percent", "In all", "%", "signed")]
    rows = [
        [figure.heading, figure.unit, *values, wording.percent(figure, values[0], values[-1])]
        for figure, *values in zip(figures, base, *(effects for _, effects in parts.values()), total, strict=True)
    ]
    return Table(name, title, [*wording.FIGURE_COLUMNS, wording.BASE_COLUMN, *columns, *ending], rows)


def _by_mode(figures: Sequence[Figure], base: Floats, steps: dict[str, Floats]) -> Chart:
    at = [position for position, each in enumerate(figures) if each.name.startswith("tonne_km") and base[position]]
    percents = {title: 100 * values[at] / base[at] for title, values in steps.items()}
    labels = [figures[position].mode or "all modes" for position in at]
    return Chart("Logistics and trade, by mode", charts.bars(labels, percents, "Change in tonne-km (%)", stacked=True))


KIND = Kind(
    title="Explain",
    summary="Where does the effect come from? Splits it into logistics and trade, and among the scenario's changes.",
    options=Options,
    plan=plan,
    measure=measure,
    conclude=conclude,
    if_cases_fail="Without them the effect cannot be split among the changes. If one change builds on another, split "
    "them in the scenario's order.",
    missing_inputs=wording.needs_changes,
    choices=wording.figure_choices,
)
