"""Time the balancing of a gravity matrix, against AequilibraE's IPF kernel on the same cores in the same run.

python -m benchmarks.balancing [--zones 1500] [--repeats 5]

Exits with an error if the results differ or the target is missed.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from aequilibrae.distribution.ipf_core import ipf_core

from models_core.arrays import Floats
from models_core.economy.balancing import balance

TOLERANCE, AGREEMENT, TARGET = 1e-10, 1e-7, 2
SIDE_KM = 2_000
# Lets the threads of one library fall asleep before the other is timed.
PAUSE_S = 0.3
DECAYS: dict[str, Callable[[Floats], Floats]] = {
    "1 / km": lambda km: 1 / km,
    "1 / km^2": lambda km: km**-2,
    "exp(-km / 100)": lambda km: np.exp(-km / 100),
}


def with_freightcast(seed: Floats, rows: Floats, columns: Floats) -> tuple[Floats, int]:
    balanced = balance(seed, rows, columns, tolerance=TOLERANCE)
    return balanced.matrix, balanced.iterations


def with_aequilibrae(seed: Floats, rows: Floats, columns: Floats) -> tuple[Floats, int]:
    """The bare kernel, in place, without the checks and copies of the Ipf class."""
    iterations, _ = ipf_core(seed, rows, columns, max_iterations=100_000, tolerance=TOLERANCE)
    return seed, iterations + 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=1_500)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    generator = np.random.default_rng(1)
    places = generator.uniform(0, SIDE_KM, (options.zones, 2))
    km = 10 + np.linalg.norm(places[:, None] - places, axis=2)
    rows, columns = generator.lognormal(0, 1, (2, options.zones))
    columns *= rows.sum() / columns.sum()

    print(f"{options.zones:,} x {options.zones:,}, best of {options.repeats}; iterations in brackets")
    print(f"{'Seed':<16}{'Freightcast':>18}{'AequilibraE':>18}{'Times faster':>14}{'Difference':>12}")
    failures = []
    for name, decay in DECAYS.items():
        best, matrices, cells = [], [], ""
        for solve in (with_freightcast, with_aequilibrae):
            seconds = []
            for _ in range(options.repeats):
                seed = decay(km)
                time.sleep(PAUSE_S)
                start = time.perf_counter()
                matrix, iterations = solve(seed, rows, columns)
                seconds.append(time.perf_counter() - start)
            best.append(min(seconds))
            matrices.append(matrix)
            cells += f"{f'{min(seconds):.3f} s ({iterations})':>18}"
        difference = np.abs(matrices[0] / matrices[1] - 1).max()
        print(f"{name:<16}{cells}{best[1] / best[0]:>14.1f}{difference:>12.1e}")
        if not difference <= AGREEMENT:
            failures.append(f"{name}: the results differ")
        if best[1] / best[0] < TARGET:
            failures.append(f"{name}: the target is {TARGET} times faster")
    if failures:
        raise SystemExit("\n".join(failures))


if __name__ == "__main__":
    main()
