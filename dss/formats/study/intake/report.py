"""What a user sees before anything is stored."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel, Field

from dss.formats.shapes import ZoneShapes
from dss.formats.study.intake.plan import Plan
from dss.formats.study.recoding import Combine, Recoding
from dss.formats.study.revision import Revision
from models_core.errors import Problem

MOST_CODES_LISTED = 10_000


class Preview(BaseModel):
    """The file as it was read."""

    format: str = ""
    rows: int = 0
    columns: list[str] = []
    number_columns: list[str] = []
    first_rows: list[list[str | float | None]] = []
    dimensions: dict[str, list[str]] = Field({}, description="The values of each column that has few of them.")
    notes: list[str] = []
    choices: dict[str, list[str]] = Field({}, description="What an option for shapes may be set to.")


class Fault(BaseModel):
    file: str | None
    row: int | None
    column: str | None
    cause: str

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> list["Fault"]:
        return [cls(file=p.file, row=p.row or None, column=p.column, cause=p.cause) for p in dict.fromkeys(problems)]


class Misfit(BaseModel):
    """A dataset that would no longer fit. Name its kind under `remove` to go on without it."""

    kind: str
    title: str
    problems: list[Fault]


class LeftOut(BaseModel):
    reason: str
    rows: int
    codes: list[str] = []
    totals: dict[str, float] = Field({}, description="Not given where the rows mix totals with their parts.")


class ZoneMatch(BaseModel):
    matched: list[str] = Field([], description="The study's zones that get data.")
    without_data: list[str] = Field([], description="The study's zones that get none.")
    unmatched: list[str] = Field([], description="The file's codes that match no zone.")
    other_levels: list[str] = Field([], description="The file's totals, and its codes of other NUTS levels.")
    hint: str | None = None


class Total(BaseModel):
    """A sum, or for what does not add up, a plain mean of the rows."""

    dataset: str
    column: str
    unit: str
    combine: Combine
    in_file: float | None = Field(description="In the rows that are used, after converting units.")
    before: float | None
    after: float | None
    missing: int = Field(description="Rows that are used and have no value.")


class DatasetChange(BaseModel):
    kind: str
    title: str
    rows_before: int | None
    rows_after: int | None = Field(description="Null if the dataset is removed.")


class Report(BaseModel):
    """The check. The upload can be stored if there are no `problems` and no `misfits`."""

    problems: list[Fault] = []
    misfits: list[Misfit] = []
    rows_used: int = 0
    left_out: list[LeftOut] = []
    zones: ZoneMatch | None = None
    totals: list[Total] = []
    changes: list[DatasetChange] = []
    notes: list[str] = []
    warnings: list[str] = []

    @property
    def is_sound(self) -> bool:
        return not self.problems and not self.misfits


@dataclass(eq=False)
class Findings:
    """Filled in as far as the work gets, so that a fault still leaves a preview and a plan to amend.

    `recoding` and `zoning` are to be stored beside the `revision`, whose changes `from_file` take the provenance that
    the user states. `outlines` are a table of zones and their shapes, where the map should not show the study's.
    """

    plan: Plan
    preview: Preview = field(default_factory=Preview)
    report: Report = field(default_factory=Report)
    revision: Revision = field(default_factory=Revision)
    from_file: tuple[str, ...] = ()
    recoding: Recoding | None = None
    zoning: ZoneShapes | None = None
    outlines: tuple[Any, dict[str, Any] | None] | None = None
