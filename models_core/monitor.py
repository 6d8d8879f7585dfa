"""What a run reports as it goes: progress, warnings and the time each step takes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

Progress = Callable[[float, str], None]
"""Takes the fraction done and what is being done. It may raise to stop the work."""


def no_progress(fraction: float, step: str) -> None:
    """For callers that do not watch."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """Report a part's progress as the stretch from `start` to `end` of the whole."""
    return lambda fraction, step: progress(start + fraction * (end - start), step)


class Stopwatch:
    """Seconds by step. A step inside another is taken out of the outer one, so the steps sum to the whole."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._open: list[str] = []

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        self._open.append(name)
        started = perf_counter()
        try:
            yield
        finally:
            elapsed = perf_counter() - started
            self.seconds[self._open.pop()] += elapsed
            if self._open:
                self.seconds[self._open[-1]] -= elapsed
