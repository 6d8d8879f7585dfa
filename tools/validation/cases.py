"""Cases that have one right answer, and how near we come to it."""

import json
from collections.abc import Iterable
from math import ceil, log10
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tools.validation.text import number, table

# Below this, a gap depends on where a solver stops, and may differ between machines.
SMALLEST_POWER = -7


class Check(NamedTuple):
    """The first of `theirs` is the one shown. Series are matched by their labels, and arrays by position."""

    case: str
    source: str
    shown: str
    theirs: ArrayLike
    ours: ArrayLike
    places: int = 6

    def figures(self) -> np.ndarray:
        """(2, figures): theirs, then ours."""
        ours = self.ours[self.theirs.index] if isinstance(self.theirs, pd.Series) else self.ours
        return np.stack([np.ravel(self.theirs), np.ravel(ours)]).astype(float)

    @property
    def gap(self) -> float:
        """NaN if any figure is."""
        return np.abs(np.subtract(*self.figures())).max()


def read_case(reference: Path, name: str, file: str, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    return pd.read_csv(reference / "cases" / name / file, **options), expected_of(reference, name)


def expected_of(reference: Path, name: str) -> dict[str, Any]:
    return json.loads((reference / "cases" / name / "expected.json").read_text(encoding="utf-8"))


def bound(gap: float) -> str:
    power = ceil(log10(max(gap, 10.0**SMALLEST_POWER)))
    return f"under 1e{power}" if power < -1 else number(gap, 2)


def table_of(checks: Iterable[Check]) -> str:
    rows = []
    for check in checks:
        figures = check.figures()
        first = (number(value, check.places) for value in figures[:, 0])
        rows.append([check.case, check.source, check.shown, *first, f"{figures.shape[1]:,}", bound(check.gap)])
    return table(["Case", "Reference", "For example", "Theirs", "Ours", "Figures", "Largest gap"], rows)
