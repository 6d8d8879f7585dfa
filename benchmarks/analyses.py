"""A full elasticity table and 200 draws on the Italy study, on the two workers of `freightcast up`.

python -m benchmarks.analyses
"""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Any

import psutil

from benchmarks.italy import WORKER_PROCESSES, scenario
from benchmarks.measuring import Site, fresh_home, running_site

ELASTICITIES_S, DRAWS_S = 60, 180
DRAWS = 200
# Every draw finds new routes for its toll, and a base of its own for its coefficients.
RANGES = ["change.1.per_vehicle_km:0.25:0.45", "choice.cost:0.7:1.3", "choice.time:0.7:1.3", "gravity.logsum:0.7:1.3"]


def cpu_s() -> float:
    """Of the web server and the workers."""
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def show(site: Site, what: str, target_s: float, body: dict[str, Any]) -> None:
    """From the moment that the analysis is accepted until its conclusion is stored."""
    before, analysis = cpu_s(), site.api("analyses/", body)
    while analysis["status"] in ("queued", "running"):
        time.sleep(1)
        analysis = site.api(f"analyses/{analysis['id']}/")
    if analysis["status"] != "succeeded" or analysis["headline"].endswith("cases failed."):
        raise RuntimeError(analysis["error"] or analysis["conclusion"]["warnings"][0])
    created, finished = (datetime.fromisoformat(analysis[name]) for name in ("created_at", "finished_at"))
    seconds, cases = (finished - created).total_seconds(), site.api(f"analyses/{analysis['id']}/cases/")["count"]
    verdict = f"{'within' if seconds < target_s else 'OVER'} {target_s} s"
    print(f"{what}: {seconds:.1f} s ({verdict}; {cases} cases, {cpu_s() - before:.0f} s of CPU)", flush=True)
    print(f"  {analysis['headline']}", flush=True)


def main() -> None:
    with fresh_home() as environment, running_site(environment) as site:
        # So that compiling the routing, and the base, do not count against the first analysis.
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda each: site.run_s("italy", each), [scenario("truck-toll")] * WORKER_PROCESSES))
        [study] = site.api("studies/?slug=italy")["results"]
        show(site, "elasticity table", ELASTICITIES_S, {"study": study["id"], "kind": "elasticities"})
        toll = site.api("scenarios/", {"study": study["id"], **scenario("truck-toll")})
        body = {"study": study["id"], "kind": "uncertainty", "scenario": toll["id"]}
        show(site, f"{DRAWS} draws", DRAWS_S, body | {"options": {"draws": DRAWS, "ranges": RANGES}})


if __name__ == "__main__":
    main()
