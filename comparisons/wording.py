"""What a comparison says in words: its summary and its warnings."""

from collections.abc import Iterator, Sequence
from typing import Any

from comparisons.figures import Case, within_error
from comparisons.inputs import InputDifference
from comparisons.sides import Side
from dss.web.numbers import percent_change, percent_text, quantity, signed
from models_core.errors import listing
from scenarios.results.headlines import Headline
from scenarios.results.wording import headline

RANKED = (
    ("co2e_t", min, "CO2e is lowest"),
    ("tonne_km:road", min, "Road freight is lowest"),
    ("shipper_benefit", max, "Shippers do best"),
    ("real_income_percent", max, "Real income is highest"),
)
MOST_NAMED = 3


def sentence(reference: Case, case: Case, modes: Sequence[str]) -> str:
    def figures(each: Case) -> dict[str, Any]:
        summary = each.side.summary[each.key]
        return summary | {"tonne_km": dict.fromkeys(modes, 0.0) | summary["tonne_km"]}

    # Real income is measured from the base.
    economy = {"economy": case.side.summary.get("economy", {})} if reference.is_base else {}
    return headline({"base": figures(reference), "scenario": figures(case)} | economy, modes)


def summary_of(cases: Sequence[Case], headlines: Sequence[Headline], modes: Sequence[str], bases_differ: bool) -> str:
    reference, *others = cases
    against = _named(reference)
    if len(others) == 1:
        sentences = [f"{_quoted([others[0].name])} against {against}.", sentence(reference, others[0], modes)]
        sentences += chances(cases, headlines)
    else:
        ranked = list(_rankings(cases, headlines)) or ["None stands out in CO2e, road freight or shippers' benefit."]
        sentences = [f"{len(others)} runs against {against}.", *ranked]
        if stranding := [case.name for case in others if case.side.summary["scenario"]["stranded_tonnes"]]:
            sentences.append(f"Some tonnes are stranded in {_quoted(stranding)}.")
    if unsettled := [case.name for case in cases if not case.is_base and not case.side.summary["converged"]]:
        sentences.append(f"{_quoted(unsettled)} did not converge.")
    return " ".join([*sentences, *["The runs start from different bases."] * bases_differ])


def _rankings(cases: Sequence[Case], headlines: Sequence[Headline]) -> Iterator[str]:
    """The reference is ranked too, since it may be the best. A figure that some case lacks is not ranked."""
    rows = {row.key: row for row in headlines}
    for key, best_of, words in RANKED:
        values = [value for value in rows[key].values if value is not None] if key in rows else []
        if len(values) < len(cases):
            continue
        best = best_of(values)
        winners = [case for case, value in zip(cases, values, strict=True) if percent_change(best, value) == 0]
        if len(winners) == len(cases):
            continue
        close = [
            _named(case)
            for case, value in zip(cases, values, strict=True)
            if case not in winners and case.differs_by_chance(winners[0], key, value - best)
        ]
        doubt = f" Its lead over {listing(close, MOST_NAMED)} is within sampling error." * bool(close)
        if winners[0] is cases[0]:
            yield f"{words} in {_named(cases[0])}: no other run betters it.{doubt}"
            continue
        gap = best - values[0]
        size = signed(quantity(gap, rows[key].unit), gap).replace(" %", "%")
        size = percent_text(percent_change(values[0], best)) if best_of is min else size
        yield f"{words} in {_quoted([case.name for case in winners])} ({size}).{doubt}"


def chances(cases: Sequence[Case], headlines: Sequence[Headline]) -> Iterator[str]:
    """A sentence for each case that differs from the reference by no more than sampling error in some figure."""
    doubted = {row.title: within_error(cases, row) for row in headlines}
    for at, case in enumerate(cases):
        if titles := [title for title, flags in doubted.items() if flags[at]]:
            yield (
                f"{_named(case)} differs from {_named(cases[0])} within sampling error, so perhaps not at all, in: "
                f"{', '.join(titles)}."
            )


def caveats(
    cases: Sequence[Case], other_bases: Sequence[Side], differing: Sequence[list[InputDifference]]
) -> list[str]:
    """`differing` is between the first run and each other one."""
    sides = [case.side for case in cases if not case.is_base]
    first, warnings = sides[0], []
    for side in other_bases:
        old, new = (each.summary["base"] for each in (first, side))
        gaps = [
            percent_text(percent_change(old["traded_tonnes"], new["traded_tonnes"])),
            percent_text(percent_change(sum(old["tonne_km"].values()), sum(new["tonne_km"].values()))),
            percent_text(percent_change(old["transport_cost"], new["transport_cost"])),
        ]
        warnings.append(
            f"{_quoted([side.name])} starts from another base than {_quoted([first.name])} (tonnes: {gaps[0]}; "
            f"tonne-km: {gaps[1]}; transport bill: {gaps[2]}), so its differences are not the effect of its changes "
            "alone. Benefits and real income are measured from each run's own base, and are left out."
        )
    for side, rows in zip(sides[1:], differing, strict=True):
        if names := [row.input for row in rows if row.kind != "change"]:
            warnings.append(
                f"{_quoted([side.name])} and {_quoted([first.name])} differ in more than their changes, and that may "
                f"cause some of the difference: {listing(names)}."
            )
    if not (cases[0].is_base or other_bases) and first.scenario.changes:
        warnings.append(
            "Shippers' benefit is measured from the base in each run, so its difference between two runs is "
            "approximate. It is understated if both grow trade beyond the base's."
        )
    if not all(case.has_bands for case in cases):
        warnings.append("Some runs were made without distance bands, so those are left out. Run them again.")
    return [*warnings, *_of_the_runs(sides)]


def _of_the_runs(sides: Sequence[Side]) -> Iterator[str]:
    given: dict[str, list[str]] = {}
    for side in sides:
        for warning in side.summary["warnings"]:
            given.setdefault(warning, []).append(side.name)
    for warning, names in given.items():
        yield warning if len(names) == len(sides) else f"{_quoted(names, len(names))}: {warning}"


def _named(case: Case) -> str:
    return "the base" if case.is_base else _quoted([case.name])


def _quoted(names: Sequence[str], most: int = MOST_NAMED) -> str:
    return listing([f"“{name}”" for name in names], most)
