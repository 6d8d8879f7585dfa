"""One run from files to files, with no database."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd

from dss.examples import study_path
from dss.formats.scenario_files import read_scenario_file
from dss.formats.study.folder import StudyFolder, read_study
from dss.formats.study.kinds import DATASET_TITLES
from dss.formats.writing import write_matrix
from models_core.analysis.comparison import compare_with_base
from models_core.errors import InputError, Problem, unknown
from models_core.monitor import Progress, no_progress, within
from models_core.pipeline import run_scenario
from models_core.results import Result
from models_core.scenario import Scenario
from scenarios.results.presentation import InputRecord, Presentation
from scenarios.results.report import render_report
from scenarios.results.summary import summarise
from scenarios.results.wording import headline

ScenarioSource = str | Path | Mapping[str, Any] | None


class FinishedRun:
    def __init__(self, folder: StudyFolder, scenario: Scenario, result: Result, reading_s: float) -> None:
        self._folder, self._scenario, self._result = folder, scenario, result
        hashes = {kind: dataset.content_hash for kind, dataset in folder.datasets.items()}
        self.summary = summarise(result, scenario, hashes, {"reading": reading_s})

    @property
    def headline(self) -> str:
        return headline(self.summary, self._folder.study.modes)

    @property
    def pc(self) -> pd.DataFrame:
        return self._result.scenario.pc.to_frame()

    @property
    def od(self) -> pd.DataFrame:
        return self._result.scenario.od.to_frame()

    def write(self, folder: str | Path, matrix_format: str = "csv") -> None:
        """Write the matrices, the report and the summary. A failure leaves an earlier run's files as they were."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            for name, matrix in (("pc", self._result.scenario.pc), ("od", self._result.scenario.od)):
                with Path(scratch, f"{name}.{matrix_format}").open("w+b") as file:
                    write_matrix(matrix, file, matrix_format)
            Path(scratch, "report.html").write_text(render_report(self._presentation()), encoding="utf-8")
            Path(scratch, "summary.json").write_text(json.dumps(self.summary, indent=2) + "\n", encoding="utf-8")
            for written in Path(scratch).iterdir():
                written.replace(folder / written.name)

    def _presentation(self) -> Presentation:
        datasets = self._folder.datasets
        inputs = [
            InputRecord(title, datasets[kind].provenance, datasets[kind].content_hash)
            for kind, title in DATASET_TITLES.items()
            if kind in datasets
        ]
        shapes = datasets["shapes"].content if "shapes" in datasets else None
        comparison = compare_with_base(self._result)
        return Presentation(self._folder.study, self._scenario, self.summary, comparison, shapes, inputs)


def run_from_files(study: str | Path, scenario: ScenarioSource = None, progress: Progress = no_progress) -> FinishedRun:
    started = perf_counter()
    folder = read_study(study_path(study), within(progress, 0, 0.3))
    definition = _scenario(folder, scenario)
    reading_s = perf_counter() - started
    result = run_scenario(folder.study, definition, progress=within(progress, 0.3, 1))
    return FinishedRun(folder, definition, result, reading_s)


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
