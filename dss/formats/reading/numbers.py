"""Read a column as numbers, and say what is wrong with each cell that is not one."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dss.formats.reading import spelling
from dss.formats.reading.columns import Column, mask, matches
from dss.formats.reading.decimals import Convention, DecimalMarks
from dss.formats.reading.spelling import MARK_NAMES, OTHER_MARK
from models_core.arrays import Floats, Ints

_TRIAL_CELLS = 1_000
_SHOWN_CHARACTERS = 60


@dataclass(frozen=True, eq=False)
class Numbers:
    """`values` is NaN at the positions in `faulty`, which lists the plainly wrong cells before the ambiguous."""

    values: Floats
    faulty: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    convention: Convention = field(default_factory=Convention)


def read_numbers(name: str, column: Column, marks: DecimalMarks) -> Numbers:
    if column.is_numeric:
        return Numbers(_floats(column.cells))
    if marks.allow_plain_parsing and (values := _parse_plain(column.cells)) is not None:
        return Numbers(values)
    return _parse_spelled(column, marks.convention(name, column))


def explain(cell: str, convention: Convention) -> str:
    """Why `cell` was not read as a number."""
    shown = repr(cell if len(cell) <= _SHOWN_CHARACTERS else cell[:_SHOWN_CHARACTERS] + "...")
    other = OTHER_MARK[convention.decimal]
    if re.fullmatch(spelling.AMBIGUOUS, cell):
        return (
            f"{shown} is ambiguous: its {MARK_NAMES[cell[-4]]} may mark decimals or thousands; "
            "set the option decimal to '.' or ','"
        )
    if re.fullmatch(spelling.SPREADSHEET_ERROR, cell):
        return f"{shown} is a spreadsheet error; mend or recalculate the formula, and save the file again"
    if re.fullmatch(spelling.DAMAGED, cell):
        return f"{shown} is not a number: a spreadsheet seems to have lost its decimal mark; restore it from the source"
    if re.fullmatch(spelling.number(convention.decimal), cell):
        return f"{shown} is too large a number"
    if re.fullmatch(spelling.number(other), cell):
        return (
            f"{shown} is not a number where the decimal mark is a {MARK_NAMES[convention.decimal]}; "
            f"mend it, or set the option decimal to '{other}' if all numbers are written so"
        )
    return f"{shown} is not a number"


def _floats(cells: pa.ChunkedArray) -> Floats:
    # Chunk by chunk, so that the only large array made is the result.
    values, start = np.empty(len(cells)), 0
    for chunk in cells.chunks:
        values[start : start + len(chunk)] = chunk.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        start += len(chunk)
    return values


def _parse_plain(cells: pa.ChunkedArray) -> Floats | None:
    """The quick way, for a column of nothing but bare numbers and empty cells."""
    if pa.types.is_dictionary(cells.type):
        return None
    empty = pc.equal(cells, "")
    if pc.any(empty).as_py():
        cells = pc.if_else(empty, None, cells)
    try:
        # Arrow is slow to fail on many cells, so a few are tried first.
        _floats(cells[:_TRIAL_CELLS])
        values = _floats(cells)
    except pa.ArrowInvalid:
        return None
    # Arrow turns 1e999 into infinity.
    unusual = cells.filter(~np.isfinite(values)).drop_null()
    return values if matches(unusual, spelling.NOT_FINITE).all() else None


def _parse_spelled(column: Column, convention: Convention) -> Numbers:
    cells = column.strings()
    stored = np.zeros(len(column), np.bool_) if column.stored_as_number is None else column.stored_as_number
    values = np.full(len(column), np.nan)

    readable = matches(cells, spelling.number(convention.decimal)) & ~stored
    doubtful = np.zeros_like(readable)
    if convention.doubted:
        marked = mask(pc.match_substring_regex(cells, f"[{convention.doubted}]"))
        doubtful = readable & marked & matches(cells, spelling.AMBIGUOUS)
        readable &= ~doubtful
    values[readable] = _floats(_bare(cells.filter(readable), convention))
    wrong = np.isinf(values)
    values[wrong] = np.nan

    rest = np.flatnonzero(~readable & ~doubtful)
    others = cells.take(rest)
    missing = matches(others, spelling.MISSING)
    literal = (stored[rest] | matches(others, spelling.NOT_FINITE)) & ~missing
    values[rest[literal]] = _floats(others.filter(literal))
    wrong[rest[~literal & ~missing]] = True
    return Numbers(values, np.concatenate([np.flatnonzero(wrong), np.flatnonzero(doubtful)]), convention)


def _bare(cells: pa.ChunkedArray, convention: Convention) -> pa.ChunkedArray:
    separators = f"{spelling.GAP}|[{OTHER_MARK[convention.decimal]}]"
    if pc.any(pc.match_substring_regex(cells, f"{separators}|{spelling.MINUS_SIGN}")).as_py():
        cells = pc.replace_substring(pc.replace_substring_regex(cells, separators, ""), spelling.MINUS_SIGN, "-")
    return pc.replace_substring(cells, ",", ".") if convention.decimal == "," else cells
