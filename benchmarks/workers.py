"""A batch of runs on one single-core worker and on two, with the services of docker-compose.yml.

python -m benchmarks.workers [RUNS]
"""

import sys
import time
from datetime import datetime
from typing import Any

from tests.system.deployment import Deployment

STUDY = "italy"


def queue_runs(site: Deployment, count: int) -> list[int]:
    """Each with a toll of its own, so that no run can reuse another's work."""
    tolls = [{"kind": "toll", "mode": "road", "per_vehicle_km": 0.2 + number / 100} for number in range(count)]
    [study] = site.api(f"studies/?slug={STUDY}")["results"]
    scenarios = [site.api("scenarios/", {"study": study["id"], "changes": [toll]}) for toll in tolls]
    return [site.api("runs/", {"scenario": scenario["id"]})["id"] for scenario in scenarios]


def finished(site: Deployment, run_id: int) -> dict[str, Any]:
    # Asked seldom, since the web server shares the cores.
    while (run := site.api(f"runs/{run_id}/"))["status"] in ("queued", "running"):
        time.sleep(1)
    if run["status"] != "succeeded":
        raise RuntimeError(run["error"])
    return run


def batch_s(site: Deployment, count: int) -> tuple[float, float]:
    """From the first request to the last stored result; and the time that the runs themselves took, summed."""
    runs = [finished(site, run_id) for run_id in queue_runs(site, count)]
    created, started, ended = (
        [datetime.fromisoformat(run[name]).timestamp() for run in runs]
        for name in ("created_at", "started_at", "finished_at")
    )
    return max(ended) - min(created), sum(ended) - sum(started)


def main(count: int) -> None:
    with Deployment(FREIGHTCAST_STUDIES=STUDY) as site:
        site.up(workers=2)
        # The base is stored, and each worker has loaded its compiled code, before the clock starts.
        batch_s(site, 4)
        seconds = {2: batch_s(site, count)}
        site.kill("worker-2")
        seconds[1] = batch_s(site, count)
    for workers, (whole_s, working_s) in sorted(seconds.items()):
        print(f"{workers} at work: {count} runs in {whole_s:.1f} s, busy {working_s / workers / whole_s:.0%} of it")
    print(f"two are {seconds[1][0] / seconds[2][0]:.2f} times as fast as one")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 24)
