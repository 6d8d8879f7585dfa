"""Long lists, under headings."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def grouped(items: Mapping[str, Item], groups: Mapping[str, Sequence[str]], rest: str) -> dict[str, dict[str, Item]]:
    """In the order of `groups`, leaving out the empty. An item that no group names goes under the heading `rest`."""
    placed = {name for names in groups.values() for name in names}
    every = {**groups, rest: [name for name in items if name not in placed]}
    filled = {heading: {name: items[name] for name in names if name in items} for heading, names in every.items()}
    return {heading: own for heading, own in filled.items() if own}
