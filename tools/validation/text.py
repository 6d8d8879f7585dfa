"""Figures, tables and paragraphs as Markdown."""

import re
import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 120
_LINK = re.compile(r"\[[^\]]*\]\(")


def number(value: float, places: int = 0, sign: str = "") -> str:
    """With a true minus, and no sign on what rounds to zero."""
    return f"{value:{sign if round(value, places) else ''}z,.{places}f}".replace("-", "\N{MINUS SIGN}")


def percent(share: float, places: int = 1) -> str:
    return f"{number(100 * share, places)}%"


def change(share: float, places: int = 1) -> str:
    return f"{number(100 * share, places, '+')}%"


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (head, *rows)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


def paragraph(text: str, indent: str = "") -> str:
    # A link's words stay on one line.
    joined = _LINK.sub(lambda link: link[0].replace(" ", "\0"), " ".join(text.split()))
    filled = textwrap.fill(joined, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return filled.replace("\0", " ")


def bullets(*items: str) -> str:
    return "\n".join(paragraph(f"- {item}", "  ") for item in items)


def blocks(*parts: str) -> str:
    """Tables and lists stay as they are, and the rest become paragraphs."""
    return "\n\n".join(part if part.startswith(("|", "- ")) else paragraph(part) for part in parts)
