"""One analysis from files to files, with no database."""

import json
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from analyses import steps
from analyses.kind import Case, Conclusion, Kind, Question
from analyses.kinds import kind_named
from analyses.reporting import frame_of, report_of
from dss.examples import study_path
from dss.formats.option_settings import read_settings
from dss.formats.scenario_files import scenario_to_toml
from dss.formats.study.folder import read_study
from dss.formats.writing import write_table
from dss.version import code_version
from dss.web.reports import input_records, write_report
from models_core.errors import FreightcastError
from models_core.monitor import Progress, no_progress
from models_core.pipeline import compute_base
from scenarios.offline import ScenarioSource, _scenario


def analyse(kind: Kind[Any], question: Question[Any], progress: Progress = no_progress) -> Conclusion:
    """Every case in turn, in this process."""
    cases, ended = steps.first_cases(kind, question), list[Case]()
    base = compute_base(question.study, summary_only=True)
    while cases:
        total = len(ended) + len(cases)
        for case in cases:
            progress(len(ended) / total, case.label)
            try:
                summary = kind.measure(question, base, case.spec, no_progress)
            except FreightcastError as error:
                ended.append(replace(case, error=str(error)))
            else:
                ended.append(replace(case, summary=steps.plain(summary)))
        cases = steps.next_cases(kind, question, ended)
    return steps.from_record(steps.to_record(steps.conclude(kind, question, ended)))


def analyse_from_files(
    name: str,
    study: str | Path,
    scenario: ScenarioSource,
    settings: Sequence[str],
    folder: Path,
    reports: Sequence[str] = ("html",),
    progress: Progress = no_progress,
) -> Conclusion:
    """Write analysis.json, each table, the reports and any answer. A failed analysis leaves earlier files alone."""
    kind = kind_named(name)
    options, files = read_settings(kind.options, settings), read_study(study_path(study))
    definition = steps.NO_SCENARIO if scenario is None else _scenario(files, scenario)
    question = steps.ask(files.study, definition, options, files.datasets["commodities"].content)
    folder.mkdir(parents=True, exist_ok=True)
    conclusion = analyse(kind, question, progress)
    inputs = input_records(files.datasets)
    report = report_of(name, files.study.settings, definition, options, conclusion, inputs, code_version())
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for table in conclusion.tables:
            with Path(scratch, f"{table.name}.csv").open("w+b") as file:
                write_table([frame_of(table)], file, "csv")
        if conclusion.answer:
            Path(scratch, "answer.toml").write_text(scenario_to_toml(conclusion.answer), "utf-8")
        document = {
            "kind": name,
            "headline": conclusion.headline,
            "warnings": list(conclusion.warnings),
            "findings": conclusion.findings,
            "method": list(conclusion.method),
            "files": [*sorted(path.name for path in Path(scratch).iterdir()), *(f"report.{each}" for each in reports)],
            "options": options.to_record(),
            "definition": definition.to_record(),
            "inputs": {each: dataset.content_hash for each, dataset in files.datasets.items()},
            "code_version": code_version(),
        }
        Path(scratch, "analysis.json").write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", "utf-8")
        _remove_earlier(folder, keep=scenario)
        for written in Path(scratch).iterdir():
            written.replace(folder / written.name)
    # Last, so that the want of a browser loses nothing else.
    for suffix in sorted(reports, key=lambda each: each == "pdf"):
        write_report(report, folder / f"report.{suffix}")
    return conclusion


def _remove_earlier(folder: Path, keep: ScenarioSource) -> None:
    """An earlier analysis's files must not pass for this one's."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        earlier = json.loads((folder / "analysis.json").read_text("utf-8"))["files"]
        for path in folder.iterdir():
            if path.name in earlier and path.resolve() != Path(str(keep)).resolve():
                path.unlink()
