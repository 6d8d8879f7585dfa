"""Time and memory of a command, and a running Freightcast to measure against."""

import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

FREIGHTCAST = [sys.executable, "-m", "freightcast"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float


def measure(command: Sequence[str | Path], repeats: int = 1) -> Cost:
    """The quickest of `repeats` runs, each in a process of its own. Linux only."""
    costs = []
    for _ in range(repeats):
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{command} failed")
        costs.append(Cost(time.perf_counter() - started, usage.ru_maxrss / 1e6))
    return min(costs, key=lambda cost: cost.seconds)


class Site:
    def __init__(self, link: str, environment: dict[str, str], ready_s: float) -> None:
        self.link, self.environment, self.ready_s = link, environment, ready_s
        self.url = link.partition("/sign-in/")[0]
        self._token = self.command("token")

    def command(self, *arguments: str | Path) -> str:
        done = subprocess.run([*FREIGHTCAST, *arguments], env=self.environment, capture_output=True, check=True)
        return done.stdout.decode().strip()

    def api(self, path: str, body: Any = None) -> Any:
        headers = {"Authorization": f"Token {self._token}", "Content-Type": "application/json"}
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", body and json.dumps(body).encode(), headers)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    def run_s(self, slug: str, scenario: dict[str, Any]) -> float:
        """From the moment that the run is accepted until its results are stored."""
        [study] = self.api(f"studies/?slug={slug}")["results"]
        run = self.api("runs/", {"scenario": self.api("scenarios/", {"study": study["id"], **scenario})["id"]})
        while run["status"] in ("queued", "running"):
            time.sleep(0.25)
            run = self.api(f"runs/{run['id']}/")
        if run["status"] != "succeeded":
            raise RuntimeError(run["error"])
        created, finished = (datetime.fromisoformat(run[name]) for name in ("created_at", "finished_at"))
        return (finished - created).total_seconds()


@contextmanager
def fresh_home() -> Iterator[dict[str, str]]:
    """An environment with a database of its own."""
    with tempfile.TemporaryDirectory() as home:
        inherited = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
        yield inherited | {"FREIGHTCAST_HOME": home}


@contextmanager
def running_site(environment: dict[str, str]) -> Iterator[Site]:
    started, command = time.perf_counter(), [*FREIGHTCAST, "up", "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout is not None
            link = server.stdout.readline().decode().strip()
            yield Site(link, environment, time.perf_counter() - started)
        finally:
            server.terminate()
