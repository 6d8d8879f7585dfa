"""What the rows and columns of national tables are called, and what each stands for."""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

FINAL_USERS = ("households", "government", "investment", "stocks", "other_final")
LONGEST_CODE = 100


@dataclass(frozen=True)
class Entry:
    """A line that is no product or industry. With no `role` it is a subtotal or a memo.

    Of the lines with one role, those of the lowest `rank` are added up, and the others repeat them.
    """

    code: str
    role: str
    rank: int


def built_in(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(f"{name}.csv").read_text(encoding="utf-8").splitlines()))


def _plain(label: str) -> str:
    """Letters and digits alone, without a line number in front."""
    return re.sub(r"[\W_]+", "", re.sub(r"^[0-9]+[.)]?\s+", "", label.lower()))


@cache
def _entries() -> dict[str, Entry]:
    rows = built_in("entries")
    by_role = {_plain(row["role"]): Entry(row["role"], row["role"], 0) for row in rows if row["role"]}
    return by_role | {
        _plain(spelling): Entry(row["code"], row["role"], int(row["rank"]))
        for row in rows
        for spelling in (row["code"], *row["spellings"].split("|"))
        if spelling
    }


@cache
def sector_codes(side: str) -> dict[str, str]:
    """For the `side` product or industry, each of Eurostat's titles to its code."""
    return {_plain(row[side]): row["code"] for row in built_in("sectors")}


def entry_named(label: str) -> Entry | None:
    """Eurostat's codes count only as Eurostat writes them: p1 or d1 may be anyone's sector."""
    entry = _entries().get(_plain(label.removeprefix("CPA_")))
    is_lookalike = entry and re.fullmatch(r"[a-z][0-9]+", _plain(label)) and label != entry.code
    return None if is_lookalike else entry


def code_of(label: str) -> str:
    """Eurostat's code for one of its titles. A product has the code of the industry that makes it."""
    for side in ("product", "industry"):
        if code := sector_codes(side).get(_plain(label)):
            return code
    entry = entry_named(label)
    return entry.code if entry else label.removeprefix("CPA_")[:LONGEST_CODE]


def names_a_product(label: str) -> bool:
    titles = sector_codes("product").keys() - sector_codes("industry").keys()
    return label.startswith("CPA_") or _plain(label) in titles
