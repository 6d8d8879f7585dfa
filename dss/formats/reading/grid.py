"""Cells under their headings: what each format yields, and each layout rearranges."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from dss.formats import limits
from dss.formats.reading.columns import Column, end_to_end
from models_core.arrays import Ints
from models_core.errors import InputError, Problem


@dataclass(frozen=True, eq=False)
class Grid:
    source: str
    format: str
    header: tuple[str, ...]  # trimmed, in the file's own letter case
    columns: tuple[Column, ...]
    rows: Ints
    header_row: int | None = None
    notes: tuple[str, ...] = ()
    # Whether text such as 1.234 is a fraction unless the file shows otherwise.
    point_presumed: bool = True

    @classmethod
    def of_records(cls, source: str, format_name: str, columns: Sequence[tuple[str, Column]]) -> Self:
        """For a format with no rows of its own: they are counted as if under a header in row 1."""
        if not columns:
            raise refusal("the file holds no columns", source)
        header, cells = zip(*columns, strict=True)
        return cls(source, format_name, header, cells, np.arange(2, len(cells[0]) + 2))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column_name(heading) for heading in self.header)

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def take(self, positions: Ints) -> Self:
        columns = tuple(column.take(positions) for column in self.columns)
        return replace(self, columns=columns, rows=self.rows[positions])

    def select(self, positions: Sequence[int]) -> Self:
        header = tuple(self.header[position] for position in positions)
        return replace(self, header=header, columns=tuple(self.columns[position] for position in positions))

    def holding(self, format_name: str, columns: Sequence[tuple[str, Column]]) -> Self:
        """The same records, recognised as another format, with other columns."""
        header, cells = zip(*columns, strict=True)
        return replace(self, format=format_name, header=header, columns=cells)

    def without_blanks(self) -> Self:
        """Drop the empty rows, and the columns with neither a heading nor a cell."""
        blank = np.flatnonzero(self.columns[0].is_blank())
        for column in self.columns[1:]:
            if len(blank):
                blank = blank[column.take(blank).is_blank()]
        grid = self.take(np.delete(np.arange(len(self.rows)), blank)) if len(blank) else self
        return grid.select(
            [at for at, column in enumerate(grid.columns) if grid.header[at] or not column.is_blank().all()]
        )

    def lengthened(self, keys: Mapping[str, Column], across: str, labels: Mapping[int, str]) -> Self:
        """A record for each cell of the columns at the positions in `labels`: the keys, its label, and `value`."""
        height, width = len(self.rows), len(labels)
        check_size(self.source, rows=height * width)
        record, place = np.repeat(np.arange(height), width), np.tile(np.arange(width), height)
        values = end_to_end([self.columns[position] for position in labels]).take(place * height + record)
        headings = pd.Categorical([self.header[position] for position in labels])[place]
        columns = [(name, _repeated(key, record)) for name, key in keys.items()]
        columns += [
            (across, Column.of_codes(list(labels.values()), place)),
            ("value", replace(values, headings=headings)),
        ]
        return replace(self.holding(self.format, columns), rows=self.rows[record])


def _repeated(column: Column, positions: Ints) -> Column:
    text = column.text()
    return Column.of_codes(list(text.categories), text.codes[positions])


def column_name(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFC", heading).lower().split())


def refusal(cause: str, source: str, row: int | None = None, column: str | None = None) -> InputError:
    return InputError(Problem(cause, source, row, column))


def check_size(source: str, *, rows: int = 0, columns: int = 0, zones: int = 0) -> None:
    for count, limit, what in (
        (zones, limits.MAX_ZONES, "zones"),
        (columns, limits.MAX_COLUMNS, "columns"),
        (rows, limits.MAX_ROWS, "rows"),
    ):
        if count > limit:
            raise refusal(f"the table has more {what} than the limit of {limit:,}", source)


def check_unpacked_size(source: str, size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise refusal(f"unpacked, it is over the limit of {limits.size_in_words(limits.MAX_UNPACKED_BYTES)}", source)
