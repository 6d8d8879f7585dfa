"""Tell codes from quantities, where no caller has said which a column holds."""

import re

import pyarrow as pa

from dss.formats.reading import spelling
from dss.formats.reading.columns import Column, matches

_CODE_NAME = re.compile(
    r"origin|destination|zone|commodity|mode|country|region|sector|product|geo|nstr|(nst|nuts|nace|cpa|hs|cn)[ _r]*\d*"
    r"|(.*[ _])?(code|id|name)"
)
_QUANTITY_NAME = re.compile(r"tonnes|value|gdp|population|lon|lat|cost|distance|weight|share|.*_(km|h|t|eur|percent)")
# Whole numbers that would not print back as they were written: 1E5, or more digits than a float keeps.
_CHANGED_BY_PARSING = "[0-9]+[eE][0-9]+|[0-9]{16,}"
_WHOLE = "[0-9]+"
_WORD = r"[\pL0-9_ -]*\pL[\pL0-9_ -]*"
_SAMPLE_CELLS = 1_000


def is_named_as_code(name: str) -> bool:
    return bool(_CODE_NAME.fullmatch(name))


def holds_quantities(name: str, column: Column) -> bool:
    """Whether the column is one of numbers, perhaps with faulty cells. In doubt it is text, which loses nothing."""
    if column.is_code or is_named_as_code(name):
        return False
    return column.is_numeric or _are_quantities(name, _filled(column.strings()))


def sample_of_quantities(name: str, column: Column) -> pa.ChunkedArray | None:
    """The first filled cells of a text column, if they look like quantities."""
    if column.is_numeric or column.is_code or is_named_as_code(name):
        return None
    sample = _filled(Column(column.cells[:_SAMPLE_CELLS]).strings())
    if not len(sample):
        sample = _filled(column.strings())[:_SAMPLE_CELLS]
    return sample if _are_quantities(name, sample) else None


def _filled(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return cells.filter(~matches(cells, f"{spelling.MISSING}|{spelling.SPREADSHEET_ERROR}"))


def _are_quantities(name: str, cells: pa.ChunkedArray) -> bool:
    number_like = matches(cells, spelling.NUMBER_LIKE)
    if not number_like.any() or 2 * number_like.sum() < len(cells):
        return False
    if _QUANTITY_NAME.fullmatch(name):
        return True
    if matches(cells, spelling.LEADING_ZERO).any():
        return False
    if not matches(cells, f"{_WHOLE}|{_WORD}").all():
        return True
    return bool(number_like.all() and not matches(cells, _CHANGED_BY_PARSING).any())
