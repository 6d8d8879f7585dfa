"""RAS, or Furness: scale the rows and columns of a matrix until both meet their targets."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from models_core.arrays import Bools, Floats
from models_core.errors import ConvergenceError, InputError, listing

MEMORY = 20
LARGEST_LOG_STEP = 10.0
ROUNDING = 1e-14
FIRST_DIAGNOSIS = 64
# Each costs as much as a hundred plain steps, so they are kept for problems that are still open by then.
NEWTON_STEPS = range(150, 250)
MOST_NEWTON_COLUMNS = 3_000


@dataclass(frozen=True)
class Balanced:
    """`residual` is the largest relative gap between a row's or a column's sum and its target."""

    seed: Floats
    row_factors: Floats
    column_factors: Floats
    residual: float
    iterations: int

    @cached_property
    def matrix(self) -> Floats:
        """Row factor x seed x column factor."""
        matrix = self.seed * self.column_factors
        matrix *= self.row_factors[:, None]
        return matrix


@dataclass(frozen=True)
class _Side:
    """The rows or the columns."""

    noun: str
    targets: Floats
    names: Sequence[str] | None

    def name(self, position: int) -> str:
        return str(position + 1) if self.names is None else self.names[position]

    def naming(self, chosen: Bools) -> str:
        names = [self.name(int(position)) for position in np.flatnonzero(chosen)]
        return f"{self.noun}{'s' if len(names) > 1 else ''} {listing(names)}"


@dataclass(frozen=True)
class _Point:
    """Column factors, with the row factors that make every row meet its target. The solution minimises `objective`."""

    log_factors: Floats
    row_factors: Floats
    column_factors: Floats
    log_gaps: Floats
    objective: float

    @property
    def residual(self) -> float:
        return float(np.abs(np.expm1(-self.log_gaps)).max())

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.objective) and np.isfinite(self.log_gaps).all())


def balance(
    seed: Floats,
    row_targets: Floats,
    column_targets: Floats,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 10_000,
) -> Balanced:
    """Find r and s such that r_i x seed_ij x s_j sums to the targets, each within a relative `tolerance`.

    A zero target gets a zero factor. The factors are fixed only up to r x k and s / k. The seed is not copied.
    Raises InputError where no such matrix exists, and ConvergenceError where none was reached.
    """
    seed = np.asarray(seed, dtype=float)
    rows = _Side("row", np.asarray(row_targets, dtype=float), row_names)
    columns = _Side("column", np.asarray(column_targets, dtype=float), column_names)
    _check_numbers(seed, rows, columns)
    _check_totals(rows, columns, tolerance)
    if not rows.targets.any():
        return Balanced(seed, np.zeros(len(rows.targets)), np.zeros(len(columns.targets)), 0.0, 0)

    with np.errstate(all="ignore"):
        last, iteration, next_diagnosis = None, 0, FIRST_DIAGNOSIS
        for iteration, last in enumerate(_descend(seed, rows.targets, columns.targets), start=1):
            if last.residual <= tolerance / 2:
                return _result(seed, last, columns, iteration)
            if iteration >= max_iterations:
                break
            if iteration == next_diagnosis:
                _check_pattern(seed, rows, columns, last, tolerance)
                next_diagnosis *= 2
        _check_pattern(seed, rows, columns, last, tolerance)
        if last is None:
            raise ConvergenceError("balancing cannot start: the seed and the targets are too far apart in size")
        worst = np.flatnonzero(columns.targets)[np.abs(np.expm1(-last.log_gaps)).argmax()]
        raise ConvergenceError(
            f"balancing did not converge in {iteration:,} iterations: column {columns.name(int(worst))} misses "
            f"its target by {last.residual:.1e} of it, and the tolerance is {tolerance:.0e}"
        )


def _result(seed: Floats, point: _Point, columns: _Side, iterations: int) -> Balanced:
    wanted = columns.targets > 0
    sums = point.column_factors * (point.row_factors @ seed)
    residual = float(np.abs(sums[wanted] / columns.targets[wanted] - 1).max())
    return Balanced(seed, point.row_factors, point.column_factors, residual, iterations)


def _descend(seed: Floats, row_targets: Floats, column_targets: Floats) -> Iterator[_Point]:
    """Furness steps on the logs of the column factors, or Anderson's or Newton's where those do better.

    A plain step always lowers the objective, so falling back on it keeps Furness's guarantee.
    Ends only when the factors leave the range of a float.
    """
    live_rows, live_columns = row_targets > 0, column_targets > 0
    row_shares = row_targets[live_rows] / row_targets.sum()
    column_shares = column_targets[live_columns] / column_targets.sum()
    wanted, weights = column_shares * row_targets.sum(), np.sqrt(column_shares)

    def at(log_factors: Floats) -> _Point:
        row_factors, column_factors = np.zeros(len(row_targets)), np.zeros(len(column_targets))
        column_factors[live_columns] = np.exp(log_factors)
        reach = (seed @ column_factors)[live_rows]
        row_factors[live_rows] = row_targets[live_rows] / reach
        sums = (column_factors * (row_factors @ seed))[live_columns]
        objective = float(row_shares @ np.log(reach) - column_shares @ log_factors)
        return _Point(log_factors, row_factors, column_factors, np.log(wanted / sums), objective)

    history: deque[_Point] = deque(maxlen=MEMORY + 1)
    point = at(np.log(column_shares / column_shares.max()))
    for step in count():
        if not point.finite:
            return
        yield point
        history.append(point)
        plain = point.log_factors + point.log_gaps
        trials: Iterable[_Point] = ()
        if step in NEWTON_STEPS and len(wanted) <= MOST_NEWTON_COLUMNS:
            matrix = (point.row_factors[:, None] * seed * point.column_factors)[np.ix_(live_rows, live_columns)]
            start, leap = point.log_factors, _newton_step(matrix, wanted)
            trials = (at(start + leap / 4**cuts) for cuts in range(5))
        elif len(history) > 1:
            leap = _extrapolation(history, weights)
            trials = (at(plain + leap / 4**cuts) for cuts in range(2))
        ceiling = point.objective + ROUNDING * (1 + abs(point.objective))
        better = next((trial for trial in trials if trial.finite and trial.objective <= ceiling), None)
        if better is None:
            history = deque([point], maxlen=MEMORY + 1)
        point = better or at(plain)


def _newton_step(matrix: Floats, column_targets: Floats) -> Floats:
    """The Hessian is the Laplacian of the columns, each pair tied by the rows that they share."""
    sums = matrix.sum(axis=0)
    scale = 1 / np.sqrt(sums)
    ties = (matrix / matrix.sum(axis=1, keepdims=True)).T @ matrix
    np.fill_diagonal(ties, 0)
    hessian = scale[:, None] * (np.diag(ties.sum(axis=1)) - ties) * scale
    gradient = scale * (column_targets - sums)
    # Damping in step with the gaps keeps the leap short along directions that hardly matter.
    damping = ROUNDING + np.abs(column_targets / sums - 1).max() / LARGEST_LOG_STEP**2
    return _shortened(scale * np.linalg.solve(hessian + damping * np.eye(len(sums)), gradient))


def _shortened(leap: Floats) -> Floats:
    return leap / max(1.0, np.abs(leap).max() / LARGEST_LOG_STEP)


def _extrapolation(history: Sequence[_Point], weights: Floats) -> Floats:
    """What to add to the plain step: the mix of recent steps whose gaps best cancel the present ones."""
    gaps = np.diff([point.log_gaps for point in history], axis=0)
    moves = np.diff([point.log_factors for point in history], axis=0)
    weighted = gaps * weights
    sizes = np.maximum(np.linalg.norm(weighted, axis=1), np.finfo(float).tiny)
    weighted /= sizes[:, None]
    mix = np.linalg.lstsq(weighted @ weighted.T, weighted @ (history[-1].log_gaps * weights), rcond=1e-14)[0]
    return _shortened(-(mix / sizes) @ (moves + gaps))


def _check_numbers(seed: Floats, rows: _Side, columns: _Side) -> None:
    if seed.ndim != 2 or (rows.targets.shape, columns.targets.shape) != (seed.shape[:1], seed.shape[1:]):
        raise InputError(
            f"a seed of shape {seed.shape} does not fit {rows.targets.size} row and {columns.targets.size} "
            "column targets"
        )
    for side in (rows, columns):
        wrong = ~np.isfinite(side.targets) | (side.targets < 0)
        if wrong.any():
            raise InputError(f"the target of {side.naming(wrong)} is missing, infinite or negative")
    if seed.size and not (seed.min() >= 0 and seed.max() < np.inf):
        row, column = np.argwhere(~np.isfinite(seed) | (seed < 0))[0]
        raise InputError(
            f"the seed is {seed[row, column]:g} in row {rows.name(row)}, column {columns.name(column)}; "
            "it must be a finite number, zero or more"
        )


def _check_totals(rows: _Side, columns: _Side, tolerance: float) -> None:
    of_rows, of_columns = rows.targets.sum(), columns.targets.sum()
    if abs(of_rows - of_columns) > tolerance / 2 * min(of_rows, of_columns):
        raise InputError(
            f"the row targets sum to {of_rows:,.12g} and the column targets to {of_columns:,.12g}, "
            f"{abs(of_rows - of_columns):,.6g} apart; the two totals must be equal"
        )


def _check_pattern(seed: Floats, rows: _Side, columns: _Side, point: _Point | None, tolerance: float) -> None:
    """Refuse zeros that leave some rows, or columns, less room than their targets need (Hall's condition).

    The factors of such a set grow without bound, so it is looked for among those with the largest factors.
    Of the sets found, the smallest is named.
    """
    open_cells = (seed > 0) & (rows.targets > 0)[:, None] & (columns.targets > 0)
    found = []
    for side, other, cells, factors in (
        (rows, columns, open_cells, point.row_factors if point else None),
        (columns, rows, open_cells.T, point.column_factors if point else None),
    ):
        empty = (side.targets > 0) & ~cells.any(axis=1)
        if empty.any():
            raise InputError(
                f"balancing is infeasible: {side.naming(empty)} must sum to {side.targets[empty].sum():,.12g}, "
                f"but the seed is zero there in every {other.noun} that has a target"
            )
        if factors is not None:
            crowded = _crowded(cells, side.targets, other.targets, factors, tolerance)
            if crowded.any():
                found.append((side, other, crowded, np.asarray(cells[crowded].any(axis=0))))
    if found:
        side, other, crowded, reached = min(found, key=lambda case: case[2].sum() + case[3].sum())
        raise InputError(
            f"balancing is infeasible: {side.naming(crowded)} must sum to {side.targets[crowded].sum():,.12g}, "
            f"but the seed is zero there except in {other.naming(reached)}, which must sum to only "
            f"{other.targets[reached].sum():,.12g}"
        )


def _crowded(cells: Bools, needs: Floats, room: Floats, factors: Floats, tolerance: float) -> Bools:
    """The fewest rows, taken by falling factor, that need more than the columns they reach can hold."""
    order = np.argsort(-factors / np.where(needs > 0, needs, 1), kind="stable")
    first_reached_by = cells[order].argmax(axis=0)
    room_reached = np.bincount(first_reached_by, room, len(order)).cumsum()
    short = needs[order].cumsum() > room_reached * (1 + tolerance)
    crowded = np.zeros(len(order), dtype=bool)
    if short.any():
        crowded[order[: short.argmax() + 1]] = True
    return crowded
