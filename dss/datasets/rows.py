"""A stored table or matrix as rows, for paging and download."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import pandas as pd

from dss.datasets.models import DatasetVersion
from dss.datasets.versions import load_version
from dss.formats.writing import write_matrix, write_table
from models_core.errors import InputError
from models_core.matrix import Matrix


class DatasetRows(Sequence[list[Any]]):
    """Takes only slices, as a paginator does. A matrix is read no further than the slice needs."""

    def __init__(self, version: DatasetVersion) -> None:
        self._content = _tabular(version)
        self._count = version.row_count or 0
        self.columns: list[str] = list(self._content.columns)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, wanted: Any) -> Any:
        rows: list[list[Any]] = []
        start, stop, _ = wanted.indices(self._count)
        for frame in self._content.frames() if isinstance(self._content, Matrix) else [self._content]:
            rows += plain_rows(frame.iloc[max(start, 0) : stop])
            start, stop = start - len(frame), stop - len(frame)
            if stop <= 0:
                break
        return rows


def plain_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """As JSON takes them, with None for a missing number."""
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def write_version(version: DatasetVersion, target: BinaryIO, file_format: str) -> None:
    content = _tabular(version)
    if isinstance(content, Matrix):
        write_matrix(content, target, file_format, for_spreadsheet=True)
    elif file_format == "omx":
        raise InputError(f"{version.kind} is not a matrix, so it has no OMX form")
    else:
        write_table([content], target, file_format, for_spreadsheet=True)


def _tabular(version: DatasetVersion) -> Matrix | pd.DataFrame:
    if not version.is_table:
        raise InputError(f"{version.kind} is a document, not a table")
    return load_version(version).content
