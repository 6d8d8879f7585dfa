"""Time reading and checking a clean CSV of flows, against pandas.read_csv on the same file in the same run.

python benchmarks/read_csv.py [--rows 1000000 10000000] [--repeats 3]
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv as arrow_csv

from dss.formats.reading import read_table
from dss.formats.study.checks import check_dataset
from dss.formats.study.datasets import Dataset
from models_core.matrix import Block, Matrix

CODES = ("origin", "destination", "commodity", "mode")
QUANTITIES = ("tonnes", "value")
ZONES = tuple(f"Z{number:04}" for number in range(1_500))
COMMODITIES = tuple(f"{number:02}" for number in range(10))
MODES = ("road", "rail", "waterway")
BATCH_ROWS = 1_000_000


def write_flows(path: Path, rows: int) -> None:
    """Distinct cells in random order, which is the worst for the checks."""
    generator = np.random.default_rng(1)
    choices = [pa.array(codes) for codes in (ZONES, ZONES, COMMODITIES, MODES)]
    shape = [len(codes) for codes in choices]
    cells = generator.choice(np.prod(shape), rows, replace=False)
    with path.open("wb") as file:
        file.write(",".join(CODES + QUANTITIES).encode() + b"\n")
        for start in range(0, rows, BATCH_ROWS):
            positions = np.unravel_index(cells[start : start + BATCH_ROWS], shape)
            columns = [codes.take(at) for codes, at in zip(choices, positions, strict=True)]
            size = len(columns[0])
            columns += [generator.lognormal(6, 2, size).round(3), generator.lognormal(12, 2, size).round(2)]
            options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
            arrow_csv.write_csv(pa.table(columns, names=CODES + QUANTITIES), file, options)


@cache
def study() -> dict[str, Dataset]:
    """Zones, commodities, and a level of service that offers each mode on each pair."""
    pairs, measures = np.arange(len(ZONES) ** 2), ("distance_km", "time_h", "cost_per_t")
    everywhere = Block(pairs, np.ones((len(measures), len(MODES), len(pairs))))
    return {
        "zones": Dataset(pd.DataFrame({"zone": ZONES})),
        "commodities": Dataset(pd.DataFrame({"commodity": COMMODITIES})),
        "service": Dataset(Matrix(ZONES, (), MODES, measures, [everywhere], np.nan)),
    }


def read_and_check(path: Path) -> float:
    flows = check_dataset("flows", read_table(path), study()).content
    return float(sum(block.values[0].sum() for block in flows.blocks))


def read_with_pandas(path: Path) -> float:
    return float(pd.read_csv(path, dtype=dict.fromkeys(CODES, "category"))["tonnes"].sum())


def measure(read: Callable[[Path], float], path: Path, repeats: int) -> tuple[float, float, float]:
    """The best time in seconds, the peak memory of the process in GB after one reading, and the total tonnes."""
    seconds, peaks = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        total = read(path)
        seconds.append(time.perf_counter() - start)
        peaks.append(peak_bytes())
    return min(seconds), peaks[0] / 1e9, total


def peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print(f"{'rows':>12} {'file MB':>8} {'seconds':>8} {'pandas':>8} {'to pandas':>10} {'to first':>9} {'peak GB':>8}")
    first = None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "flows.csv"
        for rows in arguments.rows:
            in_fresh_process(write_flows, path, rows)
            seconds, peak, total = in_fresh_process(measure, read_and_check, path, arguments.repeats)
            yardstick, _, expected = in_fresh_process(measure, read_with_pandas, path, arguments.repeats)
            if not np.isclose(total, expected, rtol=1e-12):
                raise SystemExit(f"the totals differ: {total} here, {expected} by pandas")
            first = first or seconds
            print(
                f"{rows:>12,} {path.stat().st_size / 1e6:>8.0f} {seconds:>8.2f} {yardstick:>8.2f}"
                f" {seconds / yardstick:>10.2f} {seconds / first:>9.1f} {peak:>8.2f}"
            )


if __name__ == "__main__":
    main()
