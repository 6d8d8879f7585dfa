"""Which sectors lie within which, by their NACE Rev. 2 or ISIC Rev. 4 codes."""

import re
from collections.abc import Sequence

_FIRST_DIVISIONS = (1, 5, 10, 35, 36, 41, 45, 49, 55, 58, 64, 68, 69, 77, 84, 85, 86, 90, 94, 97, 99, 100)
_SECTIONS = {letter: _FIRST_DIVISIONS[at : at + 2] for at, letter in enumerate("ABCDEFGHIJKLMNOPQRSTU")}
_PART = r"([A-U]?)([0-9]{2})?(?:[0-9AB][0-9A-Z]*)?"
_SPAN = re.compile(rf"{_PART}(?:(?:[-_]|(?<=[0-9])T){_PART})?")
TOTAL = "TOTAL"


def divisions(code: str) -> frozenset[int]:
    """The two-digit divisions that a code such as B-E, M_N, C10-12, C10T12 or C24A touches; none if it is no code."""
    found = _SPAN.fullmatch(code)
    if not found or not found[1] or not (found[2] or len(code) == 1 or found[3]):
        return frozenset()
    start, end = _SECTIONS[found[1]]
    if found[2]:
        if not start <= int(found[2]) < end:
            return frozenset()
        start, end = int(found[2]), int(found[2]) + 1
    if found[4] and found[2] and not re.match(r"[A-U][0-9]{3}", code):
        end = int(found[4]) + 1
    elif found[3]:
        end = _SECTIONS[found[3]][1]
    return frozenset(range(start, end))


def holds(sector: str, part: str) -> bool:
    """A code finer than a division, such as C24A, holds only itself."""
    if sector == part or sector.upper() == TOTAL:
        return True
    return not re.match(r"[A-U][0-9]{2}[0-9AB]", sector) and frozenset() < divisions(part) <= divisions(sector)


def narrowest(part: str, sectors: Sequence[str]) -> str | None:
    """The smallest of the `sectors` that holds `part`."""
    holding = [sector for sector in sectors if holds(sector, part)]
    return min(holding, key=lambda sector: (sector != part, len(divisions(sector)) or 100), default=None)
