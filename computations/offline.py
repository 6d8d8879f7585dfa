"""One computation from files to files, with no database."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from computations.method import Findings
from computations.methods import method_named
from dss.examples import study_path
from dss.formats.option_settings import read_settings
from dss.formats.study.datasets import Dataset
from dss.formats.study.folder import read_datasets
from dss.formats.writing import write_matrix, write_table
from dss.version import code_version
from models_core.matrix import Matrix
from models_core.monitor import no_progress


def compute_from_files(name: str, study: str | Path, settings: Sequence[str], folder: Path, suffix: str) -> Findings:
    """Write each output and report.json. A failure leaves earlier files as they were."""
    method = method_named(name)
    options = read_settings(method.options, settings)
    datasets = read_datasets(study_path(study))
    method.require_inputs(datasets)
    findings = method.compute(datasets, options, no_progress)
    document = {
        "method": name,
        "headline": findings.headline,
        "warnings": list(findings.warnings),
        "objections": list(findings.objections),
        "options": options.to_record(),
        "report": findings.report,
        "outputs": {
            kind: dataset.provenance.to_record() | {"warnings": list(dataset.warnings)}
            for kind, dataset in findings.outputs.items()
        },
        "inputs": {kind: dataset.content_hash for kind, dataset in datasets.items()},
        "code_version": code_version(),
    }
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for kind, dataset in findings.outputs.items():
            with Path(scratch, f"{kind}.{suffix}").open("w+b") as file:
                write_dataset(dataset, file, suffix)
        Path(scratch, "report.json").write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", "utf-8")
        for written in Path(scratch).iterdir():
            written.replace(folder / written.name)
    return findings


def write_dataset(dataset: Dataset, file: BinaryIO, suffix: str, for_spreadsheet: bool = False) -> None:
    if isinstance(dataset.content, Matrix):
        write_matrix(dataset.content, file, suffix, for_spreadsheet=for_spreadsheet)
    else:
        write_table([dataset.content], file, suffix, for_spreadsheet=for_spreadsheet)
