"""Starting Freightcast, and the Italy study's scenarios on a worker, beside SciPy's Dijkstra for one road skim.

python -m benchmarks.italy
"""

import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from benchmarks.measuring import fresh_home, running_site
from dss.examples import BUILT_IN_STUDIES

FOLDER = BUILT_IN_STUDIES["italy"]
FIRST_START_S, LATER_START_S, PLAIN_S, NETWORK_CHANGE_S = 60, 10, 5, 15
PLAIN = {"growth-2040"}
WORKER_PROCESSES = 2
# Meanwhile a worker compiles the routing and computes the base.
LOOKING_ROUND_S = 15
GRAVITY_SCENARIOS = ("truck-toll", "brenner-railway", "roro-service", "suez-closed", "carbon-price", "growth-2040")


def peer_s() -> float:
    """Kilometres by road from every zone and terminal, which is one of the skims in a base."""
    links = pd.read_parquet(FOLDER / "links.parquet").query("mode == 'road'")
    ends, codes = pd.factorize(pd.concat([links["from_node"], links["to_node"]]))
    graph = csr_array((links["length_km"], tuple(ends.reshape(2, -1))), shape=(len(codes),) * 2)
    nodes = pd.read_parquet(FOLDER / "nodes.parquet").set_index("node").loc[codes]
    places = pd.concat([pd.read_csv(FOLDER / f"{name}.csv")[["lon", "lat"]] for name in ("zones", "terminals")])
    sources = np.unique(KDTree(nodes).query(places)[1])
    started = time.perf_counter()
    dijkstra(graph, directed=False, indices=sources)
    return time.perf_counter() - started


def scenario(name: str, **more: Any) -> dict[str, Any]:
    """Without its name, which the study has already."""
    return {"changes": tomllib.loads((FOLDER / "scenarios" / f"{name}.toml").read_text("utf-8"))["changes"], **more}


def main() -> None:
    peer = peer_s()
    print(f"SciPy's Dijkstra, one road skim: {peer:.2f} s")

    def show(what: str, seconds: float, target_s: float | None = None) -> None:
        verdict = "" if target_s is None else f"; {'within' if seconds < target_s else 'OVER'} {target_s} s"
        print(f"{what}: {seconds:.1f} s ({seconds / peer:.1f} times the peer{verdict})", flush=True)

    with fresh_home() as environment, tempfile.TemporaryDirectory() as nothing_compiled:
        environment["NUMBA_CACHE_DIR"] = nothing_compiled
        with running_site(environment) as site:
            show("first start", site.ready_s, FIRST_START_S)
            time.sleep(LOOKING_ROUND_S)
            show(f"first run, {LOOKING_ROUND_S} s later", site.run_s("italy", scenario("truck-toll")))
        for name, target_s in (("growth-2040", PLAIN_S), ("truck-toll", NETWORK_CHANGE_S)):
            with running_site(environment) as site:
                show("later start", site.ready_s, LATER_START_S)
                # A process that is still starting would count against the run.
                site.run_s("tutorial", {"changes": []})
                show(f"{name}, on a process that has no routes yet", site.run_s("italy", scenario(name)), target_s)
        with running_site(environment) as site:
            with ThreadPoolExecutor() as pool:
                list(pool.map(lambda each: site.run_s("italy", each), [scenario("growth-2040")] * WORKER_PROCESSES))
            for name in GRAVITY_SCENARIOS:
                for model in ("pivot_gravity", "structural_gravity"):
                    seconds = site.run_s("italy", scenario(name, trade_model=model))
                    show(f"{name}, {model}", seconds, PLAIN_S if name in PLAIN else NETWORK_CHANGE_S)
            for term in ("short", "long"):
                toll = scenario("truck-toll", trade_model="mrio", parameters={"term": term})
                show(f"truck-toll, mrio, {term} term", site.run_s("italy", toll))


if __name__ == "__main__":
    main()
