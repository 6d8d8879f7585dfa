"""Edits to the cells of a table. Two people's edits of one version are merged, unless they touch the same cell."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from dss.formats.reading import ReadOptions, Table
from dss.formats.reading.grid import column_name
from dss.formats.study.cells import DESCRIPTIVE_COLUMNS, identities
from dss.formats.study.kinds import TableKind
from models_core.errors import FreightcastError, InputError, Problem, listing, unknown
from models_core.schema import Code, Schema, Text

Values = dict[Code, Annotated[float, Field(strict=True)] | Text | None]
Row = Annotated[int, Field(ge=1)]


class ClashError(FreightcastError):
    """Someone else has changed the same thing."""


class RowChange(Schema):
    row: Row = Field(description="The first row of data is 1.")
    values: Values


class TableEdit(Schema):
    """Rows are counted in the version that is edited."""

    change: list[RowChange] = []
    add: list[Values] = []
    remove: list[Row] = []
    overwrite: bool = Field(False, description="Go on even where someone else has since changed the same thing.")


@dataclass(frozen=True, eq=False)
class Edited:
    """`table` is ready for its checks."""

    table: Table
    summary: str
    changes_numbers: bool


def edit_table(kind: TableKind, base: pd.DataFrame, current: pd.DataFrame, edit: TableEdit) -> Edited:
    """Make in `current` the edit that was made on `base`."""
    for row in (*edit.remove, *(change.row for change in edit.change)):
        if row > len(base):
            raise InputError(f"there is no row {row}; the table has {len(base):,}")
    key = [name for name in kind.key if name in base and name in current]
    then, now = identities([base, current], key)
    place = (
        pd.Index(now).get_indexer(then) if key else np.where(np.arange(len(base)) < len(current), range(len(base)), -1)
    )
    cells = [(change.row - 1, change.values) for change in edit.change]
    cells += [(len(base) + number, values) for number, values in enumerate(edit.add)]
    typed = _typed(kind, base, cells)

    result = current.reindex(range(len(current) + len(edit.add)))
    clashes, described = [], []
    for row, name, value in typed:
        blank = np.nan if isinstance(value, float) else ""
        if name not in result:
            result[name] = blank
        if row >= len(base):
            result.loc[row - len(base) + len(current), name] = value
            continue
        label, old = ", ".join(base.loc[row, key]) or f"row {row + 1}", base[name][row] if name in base else blank
        if _same(old, value):
            continue
        if place[row] < 0:
            raise ClashError(f"Someone else has removed or renamed the row of {label}. Open the table again.")
        if not _same(theirs := result.loc[place[row], name], old) and not _same(theirs, value):
            clashes.append(f"{name} of {label} to {_shown(theirs)}")
        result.loc[place[row], name] = value
        described.append((f"{name} of {label} from {_shown(old)} to {_shown(value)}", isinstance(value, float)))
    leaving = [row - 1 for row in set(edit.remove) if place[row - 1] >= 0]
    for row in leaving:
        if not all(_same(base.loc[row, name], current.loc[place[row], name]) for name in base if name in current):
            clashes.append(f"the row of {', '.join(base.loc[row, key])}, which you remove")
    if clashes and not edit.overwrite:
        raise ClashError(f"Since you opened the table, someone else has changed {listing(clashes)}.")

    parts = [f"Changed {listing([text for text, _ in described])}."] * bool(described)
    parts += [f"Rows {verb}: {len(rows):,}." for verb, rows in (("added", edit.add), ("removed", leaving)) if rows]
    result = result.drop(index=place[leaving])
    adds_numbers = any(row >= len(base) and isinstance(value, float) for row, _, value in typed)
    changes_numbers = adds_numbers or any(is_number for _, is_number in described)
    return Edited(Table.from_frame(result, kind.title, result.index + 1), " ".join(parts), changes_numbers)


def merge_settings(
    base: Mapping[str, Any], current: Mapping[str, Any], given: Mapping[str, Any], overwrite: bool = False
) -> dict[str, Any]:
    """`current`, with those keys of `given` that differ from `base`. None takes a key away."""
    merged = dict(current)
    for key, value in given.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            merged[key] = merge_settings(base[key], current.get(key, {}), value, overwrite)
        elif value != base.get(key) or key not in base:
            if value is None and key not in base:
                continue
            if current.get(key) not in (base.get(key), value) and not overwrite:
                raise ClashError(f"Since you opened this, someone else has changed {key} to {current.get(key)!r}.")
            merged[key] = value
    return {key: value for key, value in merged.items() if value is not None}


def _typed(kind: TableKind, base: pd.DataFrame, cells: list[tuple[int, Values]]) -> list[tuple[int, str, float | str]]:
    """Each cell as (position, column, value). A number may be typed with either decimal mark."""
    is_number = {column.name: column.unit is not None for column in kind.columns}
    typed, problems = list[tuple[int, str, float | str]](), []
    for row, values in cells:
        for heading, value in values.items():
            name = column_name(heading)
            if name not in is_number and not (kind.open_columns and name not in DESCRIPTIVE_COLUMNS):
                problems.append(Problem(unknown("column", name, [*base, *is_number]), kind.title, row + 1))
            elif not is_number.get(name, True):
                typed.append((row, name, f"{value:.15g}" if isinstance(value, float) else value or ""))
            elif isinstance(value, float):
                typed.append((row, name, value))
            else:
                options = ReadOptions(decimal=None if "," in (value or "") else ".")
                cell = Table.from_frame(pd.DataFrame({name: [value or ""]}), kind.title, [row + 1], options)
                numbers, faults = cell.numbers(name)
                problems += faults
                typed.append((row, name, float(numbers[0])))
    if problems:
        raise InputError(*problems)
    return typed


def _same(one: float | str, other: float | str) -> bool:
    return one == other or (pd.isna(one) and pd.isna(other))


def _shown(value: float | str) -> str:
    if pd.isna(value) or value == "":
        return "blank"
    return value if isinstance(value, str) else f"{value:.15g}"
