"""Choose a sheet of a workbook, and find the table on it."""

from dataclasses import replace
from itertools import islice

import numpy as np

from dss.formats.reading.columns import Column, cell_text
from dss.formats.reading.grid import Grid, refusal
from dss.formats.reading.headers import ROWS_SEARCHED, Line, find_header
from dss.formats.reading.options import ReadOptions
from dss.formats.reading.workbooks import Cells, Workbook
from models_core.errors import listing, unknown


def choose_sheet(book: Workbook, source: str, wanted: str | None) -> tuple[str, Cells]:
    """The sheet that is asked for, or else the first with anything on it."""
    if wanted is not None:
        named = [sheet for sheet in book.sheets if sheet.strip().casefold() == wanted.strip().casefold()]
        if not named:
            raise refusal(unknown("sheet", wanted, book.sheets), source)
        return named[0], book.cells(named[0])
    for sheet in book.sheets:
        cells = book.cells(sheet)
        if any(cell_text(cell) for row in cells for cell in row):
            return sheet, cells
    raise refusal("the workbook is empty", source)


def read_sheet(book: Workbook, sheet: str, cells: Cells, source: str, options: ReadOptions) -> Grid:
    cells = cells[: options.last_row]
    above = (options.header_row or 1) - 1
    lines = (Line(row, row, list(map(cell_text, values))) for row, values in enumerate(cells[above:], start=above + 1))
    header, notes = find_header(
        list(islice((line for line in lines if line.filled), ROWS_SEARCHED)), source, options.header_row
    )
    body = cells[header.row :]
    columns = tuple(Column.of_values([values[position] for values in body]) for position in range(len(header.cells)))
    rows = np.arange(header.row + 1, len(cells) + 1)
    grid = Grid(source, book.format, tuple(header.cells), columns, rows, header.row, tuple(notes))
    if options.sheet is None and len(book.sheets) > 1:
        others = listing([repr(other) for other in book.sheets if other != sheet])
        grid = grid.noting(f"the sheet {sheet!r} was read; the option sheet chooses among the others: {others}")
    return replace(grid, point_presumed=False).without_blanks()
