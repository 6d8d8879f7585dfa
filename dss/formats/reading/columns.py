"""One column of cells as the file held them, and its reading as text."""

import datetime
import json
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from models_core.arrays import Bools, Ints

PADDING = " \t\n\r\v\f\0\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"
_LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True, eq=False)
class Column:
    """Cells are text (plain or dictionary-encoded) or numbers. Text is parsed only when it is asked for."""

    cells: pa.ChunkedArray
    is_code: bool = False
    # Among text, the cells that a spreadsheet held as numbers: their decimal mark is never in doubt.
    stored_as_number: Bools | None = None
    # After a wide table is made long, the heading of the column in which each cell stood.
    headings: pd.Categorical | None = None

    @classmethod
    def of_array(cls, array: pa.Array | pa.ChunkedArray) -> Self:
        cells = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
        if pa.types.is_dictionary(cells.type):
            if _is_text(cells.type.value_type):
                return cls(cells)
            cells = cells.cast(cells.type.value_type)
        if _is_text(cells.type) or pa.types.is_integer(cells.type):
            return cls(cells)
        if pa.types.is_floating(cells.type):
            return cls(cells.cast(pa.float64()))
        if pa.types.is_decimal(cells.type):
            # By way of text, because the direct cast is not correctly rounded.
            return cls(cells.cast(pa.string()).cast(pa.float64()))
        if pa.types.is_boolean(cells.type):
            return cls(cells.cast(pa.string()))
        return cls.of_values(cells.to_pylist())

    @classmethod
    def of_values(cls, values: Sequence[object]) -> Self:
        """From Python values of any mixture of types, as a spreadsheet or JSON gives them."""
        is_number = np.fromiter((type(value) in (float, int) for value in values), np.bool_, len(values))
        if is_number.any() and all(type(value) is float or value is None or value == "" for value in values):
            return cls(pa.chunked_array([[None if value == "" else value for value in values]], pa.float64()))
        cells = pa.chunked_array([[cell_text(value) for value in values]], pa.string())
        return cls(cells, stored_as_number=is_number if is_number.any() else None)

    @classmethod
    def of_codes(cls, codes: Sequence[str], positions: Ints) -> Self:
        """The column whose cell i is `codes[positions[i]]`."""
        cells = pa.DictionaryArray.from_arrays(positions.astype(np.int32), pa.array(codes, pa.string()))
        return cls(pa.chunked_array([cells]), is_code=True)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def is_numeric(self) -> bool:
        """Whether the file itself typed every cell as a number."""
        return pa.types.is_integer(self.cells.type) or pa.types.is_floating(self.cells.type)

    def as_code(self) -> Self:
        return replace(self, is_code=True)

    def take(self, positions: Ints) -> Self:
        return replace(
            self,
            cells=self.cells.take(positions),
            stored_as_number=None if self.stored_as_number is None else self.stored_as_number[positions],
            headings=None if self.headings is None else self.headings[positions],
        )

    def strings(self) -> pa.ChunkedArray:
        """Trimmed text, with "" for a blank."""
        return numbers_as_text(self.cells) if self.is_numeric else trimmed(self.cells)

    def is_blank(self) -> Bools:
        if pa.types.is_dictionary(self.cells.type):
            blanks = [pc.equal(trimmed(chunk.dictionary), "").take(chunk.indices) for chunk in self.cells.chunks]
            return mask(pc.fill_null(pa.chunked_array(blanks, pa.bool_()), True))
        return mask(pc.is_null(self.cells, nan_is_null=True) if self.is_numeric else pc.equal(self.strings(), ""))

    def text(self) -> pd.Categorical:
        """Trimmed text with composed accents. The categories are sorted, and all are in use."""
        if not len(self):
            return pd.Categorical([], categories=pd.Index([], dtype="str"))
        is_encoded = pa.types.is_dictionary(self.cells.type)
        chunks = self.cells.chunks if is_encoded else [pc.dictionary_encode(self.cells).combine_chunks()]
        # Each chunk's labels are tidied and matched once, however many cells share them.
        labels = [_labels(chunk) for chunk in chunks]
        positions = [_label_positions(chunk) for chunk in chunks]
        in_use = [
            names.filter(np.bincount(at, minlength=len(names)) > 0) for names, at in zip(labels, positions, strict=True)
        ]
        categories = pc.unique(pa.chunked_array(in_use)).sort()
        code_type = np.min_scalar_type(-len(categories) - 1)
        recodings = pc.fill_null(pc.index_in(pa.chunked_array(labels), categories), -1).to_numpy().astype(code_type)
        starts = np.cumsum([0, *map(len, labels)])
        codes = np.concatenate([recodings[start:][at] for start, at in zip(starts, positions, strict=False)])
        return pd.Categorical.from_codes(codes, pd.Index(categories.to_pandas(), dtype="str"), validate=False)


def end_to_end(columns: Sequence[Column]) -> Column:
    """The cells of several columns, one column after another."""
    if all(column.is_numeric for column in columns):
        parts = [column.cells.cast(pa.float64(), safe=False) for column in columns]
        return Column(pa.chunked_array([chunk for part in parts for chunk in part.chunks], pa.float64()))
    parts = [column.strings().cast(pa.large_string()) for column in columns]
    stored = np.concatenate(
        [
            np.full(len(column), column.is_numeric) if column.stored_as_number is None else column.stored_as_number
            for column in columns
        ]
    )
    cells = pa.chunked_array([chunk for part in parts for chunk in part.chunks], pa.large_string())
    return Column(cells, stored_as_number=stored if stored.any() else None)


def cell_text(value: object) -> str:
    """One value as trimmed text. The number 20.0 gives "20"."""
    if isinstance(value, str):
        return value.strip(PADDING)
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        if value.is_integer() and abs(value) <= _LARGEST_EXACT_INTEGER:
            return str(int(value))
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").strip(PADDING)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)


def numbers_as_text(numbers: pa.ChunkedArray) -> pa.ChunkedArray:
    """The shortest text that reads back as the same number, whole numbers in full, and "" for NaN."""
    if pa.types.is_integer(numbers.type):
        return pc.fill_null(numbers.cast(pa.string()), "")
    whole = pc.and_(pc.equal(pc.floor(numbers), numbers), pc.less_equal(pc.abs(numbers), float(_LARGEST_EXACT_INTEGER)))
    integers = pc.if_else(whole, numbers, 0.0).cast(pa.int64(), safe=False)
    text = pc.if_else(whole, integers.cast(pa.string()), numbers.cast(pa.string()))
    return pc.if_else(pc.is_null(numbers, nan_is_null=True), "", text)


def trimmed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    return pc.utf8_trim(pc.fill_null(cells, ""), PADDING)


def mask(flags: pa.ChunkedArray) -> Bools:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(cells: pa.ChunkedArray, pattern: str) -> Bools:
    """Which cells match the whole of `pattern`."""
    return mask(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def _labels(chunk: pa.DictionaryArray) -> pa.Array:
    """The chunk's dictionary as tidy text, and then "" to stand for its nulls."""
    labels = _composed(Column(pa.chunked_array([chunk.dictionary])).strings())
    return pa.concat_arrays([labels, pa.array([""], labels.type)])


def _label_positions(chunk: pa.DictionaryArray) -> NDArray[np.int32]:
    return pc.fill_null(chunk.indices.cast(pa.int32()), len(chunk.dictionary)).to_numpy()


def _composed(cells: pa.ChunkedArray) -> pa.Array:
    """macOS may store an accent as a character of its own, which would make one name into two."""
    flat = cells.combine_chunks()
    accented = pc.invert(pc.string_is_ascii(flat))
    composed = [unicodedata.normalize("NFC", text) for text in flat.filter(accented).to_pylist()]
    return pc.replace_with_mask(flat, accented, pa.array(composed, flat.type)) if composed else flat


def _is_text(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)
