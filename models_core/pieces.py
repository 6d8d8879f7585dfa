"""Work over one commodity's zone pairs, in pieces that stay in the processor's cache.

A large block goes to threads and compiled loops; a small one never waits for Numba. The pieces, and the order in which
their results are added, do not depend on the number of threads, so nor do the results.
"""

import weakref
from collections.abc import Callable, Iterator
from math import prod
from typing import TypeVar

import numpy as np

from models_core.arrays import Floats, Ints

LARGE_CELLS = 1_000_000
CELLS_PER_PIECE = 262_144
PIECES_PER_TASK = 2

Found = TypeVar("Found")


def is_large(pairs: int, chains: int) -> bool:
    return pairs * chains >= LARGE_CELLS


def over_pieces(work: Callable[[list[slice]], Found], pairs: int, chains: int, cells: int = 0) -> Iterator[Found]:
    """What `work` gives for each few pieces of so many `cells`, or else CELLS_PER_PIECE, in order.

    The first piece is done alone and in this thread, so that whatever is loaded or routed on first use is then there.
    """
    size = max(1, (cells or CELLS_PER_PIECE) // chains)
    pieces = [slice(start, min(start + size, pairs)) for start in range(0, pairs, size)]
    tasks = [pieces[start : start + PIECES_PER_TASK] for start in range(1, len(pieces), PIECES_PER_TASK)]
    yield work(pieces[:1])
    if is_large(pairs, chains):
        from models_core.routing.kernels import in_threads

        yield from in_threads(work, tasks)
    else:
        yield from map(work, tasks)


def ends_of(pairs: Ints, zones: int) -> tuple[Ints, Ints]:
    """Origins and destinations, three times as fast as divmod."""
    origins = pairs // zones
    return origins, pairs - origins * zones


class Workspace:
    """Lends arrays, and the same memory again once nothing refers to the last. New memory is slow to touch."""

    def __init__(self) -> None:
        self._memory = np.empty(0)
        self._lent: Callable[[], Floats | None] = lambda: None

    def empty(self, *shape: int) -> Floats:
        if self._lent() is not None or len(self._memory) != prod(shape):
            self._memory = np.empty(prod(shape))
        # Every view of an array that was made from a buffer keeps that array alive.
        lent = np.frombuffer(self._memory.data)
        self._lent = weakref.ref(lent)
        return lent.reshape(shape)
