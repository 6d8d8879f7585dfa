"""Work out the decimal mark from the evidence of the whole file."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import starmap
from typing import Self

import pyarrow as pa
import pyarrow.compute as pc

from dss.formats.reading import spelling
from dss.formats.reading.columns import Column, matches
from dss.formats.reading.kinds import sample_of_quantities
from dss.formats.reading.spelling import MARK_NAMES, OTHER_MARK, Mark


@dataclass(frozen=True)
class Evidence:
    """For each decimal mark, how many cells can be read with it alone."""

    fractions: Counter[Mark] = field(default_factory=Counter)  # 12.5 speaks for the point
    millions: Counter[Mark] = field(default_factory=Counter)  # 1,234,567 too, but it may be a damaged fraction
    ambiguous: int = 0

    @classmethod
    def of(cls, cells: pa.ChunkedArray) -> Self:
        ambiguous = matches(cells, spelling.AMBIGUOUS)
        telling = cells.filter(~ambiguous)
        fractions: Counter[Mark] = Counter()
        millions: Counter[Mark] = Counter()
        for mark, other in OTHER_MARK.items():
            marked = telling.filter(pc.match_substring_regex(telling, f"[{mark}][0-9]"))
            fractions[mark] = int(matches(marked, spelling.number(mark)).sum())
            millions[other] = int(matches(marked, spelling.millions(other)).sum())
        return cls(fractions, millions, int(ambiguous.sum()))

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(
            self.fractions + other.fractions, self.millions + other.millions, self.ambiguous + other.ambiguous
        )

    def speaking_for(self, mark: Mark) -> int:
        return self.fractions[mark] + self.millions[mark]


@dataclass(frozen=True)
class Convention:
    """How to read one column."""

    decimal: Mark = "."
    # The marks that could be either decimal or thousands in a cell such as 1.234.
    doubted: str = ""


@dataclass(frozen=True)
class DecimalMarks:
    """What a file shows of its decimal mark. A subset of its records keeps the evidence of all."""

    stated: Mark | None = None
    point_presumed: bool = False
    columns: Mapping[str, Evidence] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @classmethod
    def survey(cls, columns: Mapping[str, Column], stated: Mark | None, point_presumed: bool) -> Self:
        """`point_presumed` is for formats where 1.234 is a fraction unless the file shows otherwise."""
        if stated:
            return cls(stated)
        samples = {name: sample_of_quantities(name, column) for name, column in columns.items()}
        quantities = {name: columns[name] for name, sample in samples.items() if sample is not None}
        if not any(_speaks_against_points(column, point_presumed) for column in quantities.values()):
            # The common case is settled without a look at every cell.
            if point_presumed:
                return cls(point_presumed=True)
            for name, column in quantities.items():
                if column.stored_as_number is None and Evidence.of(samples[name]).fractions["."]:
                    return cls(point_presumed=True, notes=(_note(".", name),))
        evidence = {name: Evidence.of(_typed_as_text(column)) for name, column in quantities.items()}
        shown = {mark: name for name, own in reversed(evidence.items()) for mark in OTHER_MARK if own.fractions[mark]}
        expected = point_presumed and "," not in shown
        return cls(None, point_presumed, evidence, () if expected else tuple(starmap(_note, shown.items())))

    @property
    def allow_plain_parsing(self) -> bool:
        """Whether any cell that a programming language would take for a number is that number."""
        return self.stated == "." or (self.point_presumed and not self.columns)

    def convention(self, name: str, column: Column) -> Convention:
        if self.stated:
            return Convention(self.stated)
        return self._convention(self.columns.get(name) or Evidence.of(_typed_as_text(column)))

    def _convention(self, own: Evidence) -> Convention:
        whole = sum(self.columns.values(), own)
        presumed: Counter[Mark] = Counter({".": int(self.point_presumed)})
        ranked = (own.fractions, whole.fractions, presumed, whole.millions)
        votes = next((votes for votes in ranked if votes.total()), None)
        if votes is None:
            return Convention(".", doubted=".,")
        mark: Mark = "," if votes[","] > votes["."] else "."
        other = OTHER_MARK[mark]
        if own.fractions[mark] >= max(own.ambiguous, 1) and not own.speaking_for(other):
            return Convention(mark)
        if whole.speaking_for(other):
            return Convention(mark, doubted="," if self.point_presumed and own.fractions["."] else ".,")
        if self.point_presumed and mark == ",":
            return Convention(mark, doubted=".")
        return Convention(mark, doubted="" if whole.speaking_for(mark) else ",")


def _note(mark: Mark, column: str) -> str:
    return f"decimal {MARK_NAMES[mark]}s are in use, as column {column} shows"


def _typed_as_text(column: Column) -> pa.ChunkedArray:
    cells = column.strings()
    return cells if column.stored_as_number is None else cells.filter(~column.stored_as_number)


def _speaks_against_points(column: Column, point_presumed: bool) -> bool:
    """Whether any cell has a comma or, where points are not presumed, more than one point."""
    cells = column.strings() if pa.types.is_dictionary(column.cells.type) else column.cells
    found = pc.match_substring(cells, ",") if point_presumed else pc.match_substring_regex(cells, r",|\..*\.")
    return bool(pc.any(found).as_py())
