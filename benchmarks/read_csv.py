"""Time reading and checking a clean CSV of flows, against pandas.read_csv on the same file in the same run.

python benchmarks/read_csv.py [--rows 1000000 10000000] [--repeats 3]
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv as arrow_csv

from dss.formats.reading import read_table

CODES = ("origin", "destination", "commodity", "mode")
QUANTITIES = ("tonnes", "value")
BATCH_ROWS = 1_000_000


def write_flows(path: Path, rows: int) -> None:
    generator = np.random.default_rng(1)
    zones = pa.array([f"Z{number:04}" for number in range(1_500)])
    choices = (zones, zones, pa.array([f"{number:02}" for number in range(10)]), pa.array(["road", "rail", "waterway"]))
    with path.open("wb") as file:
        file.write(",".join(CODES + QUANTITIES).encode() + b"\n")
        for start in range(0, rows, BATCH_ROWS):
            size = min(BATCH_ROWS, rows - start)
            columns = [codes.take(generator.integers(len(codes), size=size)) for codes in choices]
            columns += [generator.lognormal(6, 2, size).round(3), generator.lognormal(12, 2, size).round(2)]
            options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
            arrow_csv.write_csv(pa.table(columns, names=CODES + QUANTITIES), file, options)


def read_and_check(path: Path) -> float:
    table = read_table(path)
    codes = [table.text(column) for column in CODES]
    (tonnes, tonne_problems), (_, value_problems) = (table.numbers(column) for column in QUANTITIES)
    if tonne_problems or value_problems or any("" in column.categories for column in codes):
        raise SystemExit("the clean file was not read cleanly")
    return float(tonnes.sum())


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


def in_fresh_process(read: Callable[[Path], float], path: Path, repeats: int) -> tuple[float, float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, read, path, repeats).result()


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
            write_flows(path, rows)
            seconds, peak, total = in_fresh_process(read_and_check, path, arguments.repeats)
            yardstick, _, expected = in_fresh_process(read_with_pandas, path, arguments.repeats)
            if not np.isclose(total, expected, rtol=1e-12):
                raise SystemExit(f"the totals differ: {total} here, {expected} by pandas")
            first = first or seconds
            print(
                f"{rows:>12,} {path.stat().st_size / 1e6:>8.0f} {seconds:>8.2f} {yardstick:>8.2f}"
                f" {seconds / yardstick:>10.2f} {seconds / first:>9.1f} {peak:>8.2f}"
            )


if __name__ == "__main__":
    main()
