"""Time skims between zones on the European roads, against AequilibraE on the same cores in the same run.

python -m benchmarks.skims [--zones 1500] [--threads 2] [--repeats 3] [--cache DIR]

Exits with an error if the results differ or a target is missed.
"""

import argparse
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.european_roads import Roads, read_roads
from models_core.arrays import Floats, Ints
from models_core.routing import Router

TOLERANCE = 1e-9
TARGET_COLD, TARGET_CHANGED = 1, 5


@dataclass(frozen=True)
class Task:
    roads: Roads
    time_h: Floats
    zones: Ints
    threads: int


@dataclass(frozen=True)
class Outcome:
    """From cold, the shortest distances. After the change of costs, the shortest times and their distances."""

    cold_s: float
    changed_s: float
    skims: list[Floats]


def with_freightcast(task: Task) -> Outcome:
    """The cold time includes importing Numba and loading the compiled code."""
    roads, zones = task.roads, task.zones
    start = time.perf_counter()
    router = Router(len(roads.lon), np.append(roads.a, roads.b), np.append(roads.b, roads.a), roads.lon, roads.lat)
    length_km = np.tile(roads.length_km, 2)
    shortest_km, _ = router.with_costs(length_km).skim(zones, zones, [])
    middle = time.perf_counter()
    fastest_h, (fastest_km,) = router.with_costs(np.tile(task.time_h, 2)).skim(zones, zones, [length_km])
    return Outcome(middle - start, time.perf_counter() - middle, [shortest_km, fastest_h, fastest_km])


def with_aequilibrae(task: Task) -> Outcome:
    """The cold time leaves out importing AequilibraE."""
    from aequilibrae.paths import Graph, NetworkSkimming

    warnings.simplefilter("ignore")

    def skim(*fields: str) -> list[Floats]:
        graph.set_graph(fields[0])
        graph.set_skimming(list(fields))
        skimming = NetworkSkimming(graph)
        skimming.set_cores(task.threads)
        skimming.execute()
        return [np.array(skimming.results.skims.matrix[field]) for field in fields]

    roads = task.roads
    links = {"link_id": np.arange(len(roads.a)) + 1, "a_node": roads.a + 1, "b_node": roads.b + 1, "direction": 0}
    table = pd.DataFrame(links | {"distance": roads.length_km, "time": task.time_h})
    start = time.perf_counter()
    graph = Graph()
    graph.network = table
    graph.prepare_graph(task.zones + 1)
    graph.set_blocked_centroid_flows(False)
    shortest = skim("distance")
    middle = time.perf_counter()
    fastest = skim("time", "distance")
    return Outcome(middle - start, time.perf_counter() - middle, shortest + fastest)


def in_new_process(run: Callable[[Task], Outcome], task: Task) -> Outcome:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(run, task).result()


def largest_difference(ours: Outcome, theirs: Outcome) -> float:
    """Relative, and NaN if either has a gap."""
    found, expected = np.array(ours.skims), np.array(theirs.skims)
    return float(np.max(np.abs(found - expected) / np.maximum(expected, np.finfo(float).tiny)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=1_500)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()) / "freightcast-archives")
    options = parser.parse_args()

    roads, generator = read_roads(options.cache), np.random.default_rng(1)
    zones = np.sort(generator.choice(len(roads.lon), options.zones, replace=False))
    task = Task(roads, roads.length_km / generator.uniform(50, 90, len(roads.a)), zones, options.threads)
    print(f"{len(roads.lon):,} nodes, {len(roads.a):,} two-way links, {len(zones):,} zones, {task.threads} threads")

    with tempfile.TemporaryDirectory() as compiled:
        os.environ.update(NUMBA_CACHE_DIR=compiled, NUMBA_NUM_THREADS=str(task.threads), AEQ_SHOW_PROGRESS="FALSE")
        first_ever = in_new_process(with_freightcast, task)
        runs = [
            (in_new_process(with_freightcast, task), in_new_process(with_aequilibrae, task))
            for _ in range(options.repeats)
        ]

    ours, theirs = np.min([[(outcome.cold_s, outcome.changed_s) for outcome in pair] for pair in runs], axis=0)
    difference = np.max([largest_difference(*pair) for pair in runs])
    print(f"{f'Best of {options.repeats}':<22}{'Freightcast':>12}{'AequilibraE':>13}{'Times faster':>14}")
    for name, own_s, peer_s in zip(("From cold", "After a cost change"), ours, theirs, strict=True):
        print(f"{name:<22}{own_s:>10.2f} s{peer_s:>11.2f} s{peer_s / own_s:>14.1f}")
    print(f"First run ever, with compilation: {first_ever.cold_s:.2f} s")
    print(f"Largest relative difference: {difference:.1e}")
    if not difference <= TOLERANCE:
        raise SystemExit("the results differ")
    if (theirs / ours < (TARGET_COLD, TARGET_CHANGED)).any():
        raise SystemExit(f"the targets are {TARGET_COLD} from cold and {TARGET_CHANGED} after a cost change")


if __name__ == "__main__":
    main()
