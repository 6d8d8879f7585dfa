"""One computation from files to files, with no database."""

import json
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, get_args, get_origin

from computations.method import Findings
from computations.methods import method_named
from dss.examples import study_path
from dss.formats.study.datasets import Dataset
from dss.formats.study.folder import read_datasets
from dss.formats.writing import write_matrix, write_table
from dss.version import code_version
from models_core.errors import InputError
from models_core.matrix import Matrix
from models_core.monitor import no_progress
from models_core.schema import Schema, leaf_types


def compute_from_files(name: str, study: str | Path, settings: Sequence[str], folder: Path, suffix: str) -> Findings:
    """Write each output and report.json. A failure leaves earlier files as they were."""
    method = method_named(name)
    options = method.options.parse(dict(_option(method.options, setting) for setting in settings))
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


def _option(schema: type[Schema], setting: str) -> tuple[str, Any]:
    """KEY=VALUE, typed as its field is, so that a code such as 01 stays text. A list is comma-separated."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise InputError(f"--set takes KEY=VALUE, not {setting[:100]!r}")
    annotation = schema.model_fields[key].annotation if key in schema.model_fields else str

    def typed(item: str) -> Any:
        with suppress(ValueError):
            if float in leaf_types(annotation):
                return float(item)
        return item

    if _is_list(annotation):
        return key, [typed(item.strip()) for item in text.split(",") if item.strip()]
    return key, typed(text)


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is list or any(map(_is_list, get_args(annotation)))
