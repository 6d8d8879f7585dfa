"""One run from files to files, with no database."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd

from dss.examples import study_path
from dss.formats.scenario_files import read_scenario_file
from dss.formats.study.folder import StudyFolder, read_study
from dss.formats.writing import write_matrix, write_table
from dss.web.reports import input_records, write_report
from models_core.analysis.comparison import compare_with_base
from models_core.errors import InputError, Problem, unknown
from models_core.monitor import Progress, no_progress, within
from models_core.pipeline import compute_base, link_users, run_scenario
from models_core.results import Base, Result
from models_core.scenario import Scenario
from scenarios.results.link_users import LinkUsers
from scenarios.results.presentation import Presentation
from scenarios.results.report import run_report
from scenarios.results.sections import SECTION_TABLE_TITLES
from scenarios.results.summary import summarise
from scenarios.results.traffic import TRAFFIC_TITLES, TrafficChange, require_network
from scenarios.results.wording import headline

ScenarioSource = str | Path | Mapping[str, Any] | None


class FinishedRun:
    def __init__(
        self, folder: StudyFolder, scenario: Scenario, base: Base, result: Result, seconds: dict[str, float]
    ) -> None:
        self._folder, self._scenario, self._base, self._result = folder, scenario, base, result
        hashes = {kind: dataset.content_hash for kind, dataset in folder.datasets.items()}
        self.summary = summarise(result, scenario, hashes, seconds)

    @property
    def headline(self) -> str:
        return headline(self.summary, self._folder.study.modes)

    @property
    def pc(self) -> pd.DataFrame:
        return self._result.scenario.pc.to_frame()

    @property
    def od(self) -> pd.DataFrame:
        return self._result.scenario.od.to_frame()

    @property
    def impacts(self) -> pd.DataFrame:
        return self._presentation.impacts.table()

    @property
    def zones(self) -> pd.DataFrame:
        return self._presentation.tables()["zone-results"]

    @property
    def links(self) -> pd.DataFrame:
        return require_network(self._presentation.traffic).links

    @property
    def terminals(self) -> pd.DataFrame:
        return require_network(self._presentation.traffic).terminals

    @property
    def crossings(self) -> pd.DataFrame:
        return require_network(self._presentation.traffic).crossings

    def link_users(self, links: Sequence[str]) -> pd.DataFrame:
        """The flows that take any of these links or sets of links, in the base and the scenario."""
        study, codes = self._folder.study, [links] if isinstance(links, str) else links
        return LinkUsers(study, *link_users(study, self._scenario, self._base, codes)).table

    def write(self, folder: str | Path, matrix_format: str = "csv", links: Sequence[str] = ()) -> None:
        """Write the matrices, the tables, the report and the summary; and the users of `links`, if any are given.

        A failure leaves an earlier run's files as they were.
        """
        folder, tables = Path(folder), self._presentation.tables()
        tables |= {"link-users": self.link_users(links)} if links else {}
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            for name, matrix in (("pc", self._result.scenario.pc), ("od", self._result.scenario.od)):
                with Path(scratch, f"{name}.{matrix_format}").open("w+b") as file:
                    write_matrix(matrix, file, matrix_format)
            for name, table in tables.items():
                with Path(scratch, f"{name}.csv").open("w+b") as file:
                    write_table([table], file, "csv")
            write_report(run_report(self._presentation), Path(scratch, "report.html"))
            Path(scratch, "summary.json").write_text(json.dumps(self.summary, indent=2) + "\n", encoding="utf-8")
            for written in Path(scratch).iterdir():
                written.replace(folder / written.name)
        # An earlier run's tables must not pass for this one's.
        for name in {*TRAFFIC_TITLES, *SECTION_TABLE_TITLES, "link-users"}.difference(tables):
            (folder / f"{name}.csv").unlink(missing_ok=True)

    @cached_property
    def _presentation(self) -> Presentation:
        datasets = self._folder.datasets
        inputs = input_records(datasets)
        shapes = datasets["shapes"].content if "shapes" in datasets else None
        comparison = compare_with_base(self._result)
        before, after = self._result.base.traffic, self._result.scenario.traffic
        traffic = TrafficChange(before, after) if before and after else None
        return Presentation(self._folder.study, self._scenario, self.summary, comparison, shapes, inputs, traffic)


def run_from_files(study: str | Path, scenario: ScenarioSource = None, progress: Progress = no_progress) -> FinishedRun:
    started = perf_counter()
    folder = read_study(study_path(study), within(progress, 0, 0.3))
    definition = _scenario(folder, scenario)
    folder = replace(folder, study=definition.study_as_modelled(folder.study))
    definition.runnable_conditions(folder.study)
    read = perf_counter()
    base = compute_base(folder.study, within(progress, 0.3, 0.65))
    seconds = {"reading": read - started, "base": perf_counter() - read}
    result = run_scenario(folder.study, definition, base, within(progress, 0.65, 1))
    return FinishedRun(folder, definition, base, result, seconds)


def _scenario(folder: StudyFolder, source: ScenarioSource) -> Scenario:
    if source is None:
        return Scenario(name="No changes")
    if isinstance(source, Mapping):
        return Scenario.parse(source)
    ready = {Path(name).stem: file for name, file in folder.scenarios.items()}
    if Path(source).is_file():
        file = read_scenario_file(Path(source))
    elif str(source) in ready:
        file = ready[str(source)]
    else:
        hint = f", and {unknown('ready scenario', str(source), ready)}" if ready else ""
        raise InputError(Problem(f"no such file{hint}", str(source)))
    file.check_against(folder.study)
    with file.document.locating_faults():
        file.scenario.runnable_conditions(folder.study)
    return file.scenario
