"""Supply, use and symmetric input-output tables: Eurostat's in any of its formats, and square ones from anywhere."""

import re
from dataclasses import replace

import numpy as np

from dss.formats.economy.labels import FINAL_USERS, code_of, entry_named, names_a_product
from dss.formats.reading.columns import Column
from dss.formats.reading.grid import Grid

_PRODUCT_DIMENSIONS = ("prod_na", "prd_ava", "prd_amo")
_INDUSTRY_DIMENSIONS = ("induse", "ind_use", "prd_use", "ind_impv")
_MOST_ROWS = 2_000
_RENAMED = {"geo": "nation", "stk_flow": "flow", "time": "year", "unit": "money_unit"}
_TITLES = {
    "supplier": "a supply table",
    "user": "a use table at basic prices",
    "purchaser": "a use table at purchasers' prices",
    "buyer": "a symmetric input-output table",
}


def read_symmetric(grid: Grid) -> Grid | None:
    """Two or more sectors run both down the first or last column and across, and a final use is among the columns."""
    if not 2 <= len(grid.rows) <= _MOST_ROWS or not _roles(list(grid.header)) & {*FINAL_USERS, "exports"}:
        return None
    for place in (0, len(grid.header) - 1):
        # A heading in another letter case, or with other punctuation, still means the same sector.
        spelled = {_words(label): label for label in grid.columns[place].text().categories}
        across = {at: spelled.get(_words(name), name) for at, name in enumerate(grid.header) if at != place}
        if sum(label in spelled.values() and entry_named(label) is None for label in across.values() if label) >= 2:
            break
    else:
        return None
    long = grid.lengthened({"seller": grid.columns[place]}, "buyer", across)
    return replace(long, format=f"{grid.format} input-output table").noting(
        f"read as {_TITLES['buyer']}, with sellers down and buyers across"
    )


def with_account_codes(grid: Grid) -> Grid:
    """Eurostat's national tables get codes beside their titles, and columns whose names say which table it is."""
    columns = dict(zip(grid.names, grid.columns, strict=True))
    down = next((name for name in _PRODUCT_DIMENSIONS if name in columns), None)
    across = next((name for name in _INDUSTRY_DIMENSIONS if name in columns), None)
    if down is None or across is None or "value" not in columns or len(columns) < len(grid.names):
        return grid
    products, industries = columns.pop(down), columns.pop(across)
    side = _side(list(products.text().categories), list(industries.text().categories))
    named = [*_coded("seller" if side == "buyer" else "product", products), *_coded(side, industries)]
    named += [
        (_RENAMED[name], column.as_code()) if name in _RENAMED else (name, column) for name, column in columns.items()
    ]
    grid = grid.holding(grid.format, named).noting(f"read as {_TITLES[side]}; its subtotals are among the rows")
    if "time" not in columns:
        return grid
    years = columns["time"].text()
    has_figure = ~np.isin(columns["value"].text(), ("", ":"))
    filled = np.isin(years, years[has_figure].unique())
    if filled.all() or not filled.any():
        return grid
    empty = ", ".join(sorted(years[~filled].unique()))
    return grid.take(np.flatnonzero(filled)).noting(f"these years hold no figures, and are left out: {empty}")


def _words(label: str) -> str:
    return re.sub(r"[\W_]+", " ", label.casefold())


def _roles(labels: list[str]) -> set[str]:
    return {entry.role for label in labels if (entry := entry_named(label))}


def _side(products: list[str], industries: list[str]) -> str:
    if not _roles(industries) & {*FINAL_USERS, "exports"}:
        return "supplier"
    if 2 * sum(map(names_a_product, industries)) > len(industries):
        return "buyer"
    return "user" if "product_taxes" in _roles(products) else "purchaser"


def _coded(name: str, column: Column) -> list[tuple[str, Column]]:
    labels = column.text()
    codes = Column.of_codes([code_of(label) for label in labels.categories], labels.codes)
    return [(name, codes), (f"{name}_name", column.as_code())]
