"""How people write numbers, as patterns that both `re` and Arrow understand."""

from typing import Literal

Mark = Literal[".", ","]
OTHER_MARK: dict[Mark, Mark] = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}

MINUS_SIGN = "\u2212"
GAP = "[ \u00a0\u2009\u202f'\u2019]"
_SIGN = f"[-+{MINUS_SIGN}]?"
_FIRST_GROUP = "[1-9][0-9]{0,2}"


def number(decimal: Mark) -> str:
    """A number with this decimal mark. Past 15 digits, marks between thousands are a sign of damage."""
    grouped = f"{_FIRST_GROUP}(?:(?:[{OTHER_MARK[decimal]}][0-9]{{3}}){{1,4}}|(?:{GAP}[0-9]{{3}})+)"
    return f"{_SIGN}(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"


def millions(decimal: Mark) -> str:
    """A whole number that has the other mark more than once, so that it cannot be the decimal one."""
    return f"{_SIGN}{_FIRST_GROUP}(?:[{OTHER_MARK[decimal]}][0-9]{{3}}){{2,4}}"


AMBIGUOUS = f"{_SIGN}{_FIRST_GROUP}[.,][0-9]{{3}}"
DAMAGED = f"{_SIGN}[0-9]{{1,3}}(?:[.,][0-9]{{3}}){{5,}}"
NOT_FINITE = "[-+]?(?i:nan|inf|infinity)"
# A dash is left out: some publishers mean zero by it.
MISSING = r"(?i:|:|\.\.\.?|na|n/a|n\.a\.|null)"
SPREADSHEET_ERROR = r"#(?:N/A|N/D|NV|[A-Z][A-Z_/0 ]*[!?]|#+)|Err:5[0-9][0-9]"
NUMBER_LIKE = f"{number('.')}|{number(',')}|{DAMAGED}|{NOT_FINITE}"
LEADING_ZERO = "0[0-9].*"
