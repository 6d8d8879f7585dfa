"""The course of an analysis, the same on workers and from files: plan, measure, plan again, conclude."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from analyses.kind import Case, Chart, Column, Conclusion, Json, Kind, Question, Table, succeeded, text
from models_core.errors import FreightcastError, InputError, listing
from models_core.scenario import Scenario
from models_core.study import Study

MAX_CASES = 2100
REASONS_NAMED = 5
NO_SCENARIO = Scenario(name="The base")


def ask(study: Study, scenario: Scenario, options: Any, commodities: pd.DataFrame) -> Question[Any]:
    chapters = {row["commodity"]: row["nstr"] for row in commodities.to_dict("records") if row.get("nstr")}
    return Question(scenario.study_as_modelled(study), scenario, options, chapters)


def first_cases(kind: Kind[Any], question: Question[Any]) -> Sequence[Case]:
    """Refuses what cannot be analysed, before any work is done."""
    question.scenario.runnable_conditions(question.study)
    if lacks := kind.missing_inputs(question.study, question.scenario):
        raise InputError(f"{kind.title} needs {'; and '.join(lacks)}")
    return next_cases(kind, question, [])


def next_cases(kind: Kind[Any], question: Question[Any], ended: Sequence[Case]) -> Sequence[Case]:
    cases = kind.plan(question, ended)
    if len(ended) + len(cases) > MAX_CASES:
        raise InputError(f"this would take {len(ended) + len(cases):,} cases; an analysis may have {MAX_CASES:,}")
    return [replace(case, spec=plain(case.spec)) for case in cases]


def conclude(kind: Kind[Any], question: Question[Any], cases: Sequence[Case]) -> Conclusion:
    """The kind's conclusion. Cases that failed or did not converge are counted in its headline, and explained."""
    conclusion = _with_failures(kind, question, cases)
    unsettled = [case.label for case in cases if case.summary.get("converged") is False]
    conclusion = replace(conclusion, findings=conclusion.findings | {"converged": not unsettled})
    if not unsettled:
        return conclusion
    count = f"{len(unsettled):,} of {len(cases):,} cases did not converge"
    warning = f"{count} ({listing(unsettled, 4)}). Their figures are used, but may be off by more than they differ."
    return replace(conclusion, headline=f"{conclusion.headline} {count}.", warnings=[warning, *conclusion.warnings])


def _with_failures(kind: Kind[Any], question: Question[Any], cases: Sequence[Case]) -> Conclusion:
    failed = [case for case in cases if case.error]
    if not failed:
        return kind.conclude(question, cases)
    count = f"{len(failed):,} of {len(cases):,} cases failed"
    if not succeeded(cases):
        raise InputError(f"{count}. {_reasons(failed)}")
    try:
        conclusion = kind.conclude(question, cases)
    except FreightcastError as error:
        raise type(error)(f"{error}. {count}. {_reasons(failed)}") from None
    columns, rows = [text("case", "Case"), text("error", "Why it failed")], [[c.label, c.error] for c in failed]
    return replace(
        conclusion,
        headline=f"{conclusion.headline} {count}.",
        warnings=[f"{count}. {kind.if_cases_fail} {_reasons(failed)}", *conclusion.warnings],
        tables=[*conclusion.tables, Table("failures", "Cases that failed", columns, rows, shown="folded")],
    )


def _reasons(failed: Sequence[Case]) -> str:
    """Errors that differ only in their numbers are one reason."""
    alike: dict[str, list[Case]] = {}
    for case in failed:
        alike.setdefault(re.sub(r"-?\d[\d.,e+-]*", "", case.error), []).append(case)
    groups = sorted(alike.values(), key=len, reverse=True)
    named = [
        f"{first.label}{f' and {len(rest):,} like it' if rest else ''}: {first.error.rstrip('.')}."
        for first, *rest in groups[:REASONS_NAMED]
    ]
    others = sum(map(len, groups[REASONS_NAMED:]))
    return " ".join(named) + (f" {others:,} failed for other reasons." if others else "")


def plain(value: Any) -> Any:
    """As JSON can hold it: no NumPy, and None for what is no finite number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def to_record(conclusion: Conclusion) -> Json:
    answer = conclusion.answer and conclusion.answer.to_record()
    return plain(asdict(replace(conclusion, answer=None)) | {"answer": answer})


def from_record(record: Json) -> Conclusion:
    parts = {
        "charts": [Chart(**chart) for chart in record["charts"]],
        "tables": [Table(**each | {"columns": [Column(**c) for c in each["columns"]]}) for each in record["tables"]],
        "answer": record["answer"] and Scenario.parse(record["answer"]),
    }
    return Conclusion(**record | parts)
