"""A page of a table as input fields, and the edit that comes back from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from django.core.paginator import Paginator
from django.http import HttpRequest

ROWS_PER_PAGE = 50
BLANK_ROWS = 3


@dataclass(frozen=True)
class Cell:
    field: str
    column: str
    text: str
    is_number: bool


class Grid:
    """Shows the rows that hold the text `q`. What was typed stays in its field when the page comes back."""

    def __init__(self, request: HttpRequest, frame: pd.DataFrame) -> None:
        self._frame, self._typed = frame, request.POST
        self._numbers = set(frame.select_dtypes("number"))
        self.columns = [(name, name in self._numbers) for name in frame]
        self.search = request.GET.get("q", "").strip()
        found = np.full(len(frame), not self.search)
        for name in set(frame) - self._numbers if self.search else ():
            found |= frame[name].str.lower().str.contains(self.search.lower(), regex=False).to_numpy()
        self._positions = np.flatnonzero(found)
        self.page = Paginator(range(len(self._positions)), ROWS_PER_PAGE).get_page(request.GET.get("page"))

    @property
    def rows(self) -> list[dict[str, Any]]:
        removed = self._typed.getlist("remove")
        return [
            {"number": number, "cells": self._cells(str(number), texts), "is_removed": str(number) in removed}
            for number, texts in self._stored().items()
        ]

    @property
    def blank_rows(self) -> list[list[Cell]]:
        return [self._cells(f"new{number}", [""] * len(self.columns)) for number in range(BLANK_ROWS)]

    def edit(self) -> dict[str, Any]:
        """The fields of a TableEdit."""
        change = []
        for number, texts in self._stored().items():
            cells = zip(self._cells(str(number), texts), texts, strict=True)
            if values := {cell.column: cell.text for cell, text in cells if cell.text != text}:
                change.append({"row": number, "values": values})
        add = [{cell.column: cell.text for cell in cells if cell.text.strip()} for cells in self.blank_rows]
        return {"change": change, "add": list(filter(None, add)), "remove": self._typed.getlist("remove")}

    def _stored(self) -> dict[int, list[str]]:
        positions = self._positions[list(self.page)]
        records = self._frame.take(positions).astype(object).to_numpy()
        return {int(at) + 1: list(map(_as_typed, record)) for at, record in zip(positions, records, strict=True)}

    def _cells(self, row: str, texts: list[str]) -> list[Cell]:
        fields = (f"cell-{row}-{position}" for position in range(len(texts)))
        return [
            Cell(field, name, self._typed.get(field, text), is_number)
            for field, (name, is_number), text in zip(fields, self.columns, texts, strict=True)
        ]


def _as_typed(value: str | float) -> str:
    if isinstance(value, str):
        return value.replace("\r", "").replace("\n", "")
    return "" if np.isnan(value) else repr(float(value)).removesuffix(".0")
