"""20 people browse Italy while two workers are busy with a queue of runs, with the services of docker-compose.yml.

python -m benchmarks.browsing [SECONDS]

Each has an account, opens a page at random, and reads it for 1 to 5 s. A time is that of the whole HTML, since a
browser keeps the scripts and styles. One in four views of results is of the run that has just ended.
"""

import random
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.workers import STUDY, finished, queue_runs
from tests.system.deployment import Deployment

PEOPLE = 20
READING_S = (1, 5)
QUEUED_AT_LEAST = 6

Visit = tuple[str, float, bool]


def get(site: Deployment, path: str, cookie: str = "") -> tuple[int, str]:
    """The status, and the cookie of any new session."""
    connection = HTTPConnection("127.0.0.1", site.port, timeout=60)
    try:
        connection.request("GET", path, headers=site.headers | {"Cookie": cookie})
        response = connection.getresponse()
        response.read()
        return response.status, "; ".join(each.partition(";")[0] for each in response.headers.get_all("Set-Cookie", []))
    except (OSError, HTTPException):
        return 0, ""
    finally:
        connection.close()


def sign_in(site: Deployment, study_id: int, name: str) -> str:
    link = site.api("users/", {"username": name})["sign_in_link"]
    site.api(f"studies/{study_id}/members/", {"username": name, "role": "editor"})
    return get(site, urlsplit(link).path)[1]


def browse(site: Deployment, pages: dict[str, list[str]], cookie: str, seed: int, until: float) -> list[Visit]:
    chance, visits = random.Random(seed), []
    time.sleep(chance.uniform(0, READING_S[1]))
    while (started := time.monotonic()) < until:
        name = chance.choice(list(pages))
        status, _ = get(site, chance.choice(pages[name]), cookie)
        visits.append((name, time.monotonic() - started, status == 200))
        time.sleep(chance.uniform(*READING_S))
    return visits


def report(visits: list[Visit]) -> None:
    by_page = defaultdict(list)
    for name, seconds, _ in sorted(visits):
        by_page[name].append(1000 * seconds)
    for name, times in (by_page | {"all": [1000 * seconds for _, seconds, _ in visits]}).items():
        median, high = np.percentile(times, [50, 95])
        print(f"{name}: {len(times)} views, median {median:.0f} ms, 95th percentile {high:.0f} ms")
    print(f"errors: {sum(not is_sound for *_, is_sound in visits)}")


def main(seconds: int) -> None:
    with Deployment(FREIGHTCAST_STUDIES=STUDY) as site, ThreadPoolExecutor(PEOPLE) as pool:
        site.up(workers=2)
        runs = [finished(site, run_id) for run_id in queue_runs(site, 4)]
        cookies = [sign_in(site, runs[0]["study"], f"person-{number}") for number in range(PEOPLE)]
        pages = {
            "studies": ["/"],
            "overview": [f"/studies/{STUDY}/"],
            **{tab: [f"/studies/{STUDY}/{tab}/"] for tab in ("data", "network", "scenarios", "runs")},
            "scenario": [f"/scenarios/{run['scenario']}/" for run in runs],
            "results": [f"/runs/{run['id']}/" for run in runs],
            "cells": [f"/runs/{run['id']}/cells/" for run in runs],
        }
        queue_runs(site, QUEUED_AT_LEAST + 2)
        web, until = psutil.Process(site.processes["web"].pid), time.monotonic() + seconds
        cpu_before_s = sum(web.cpu_times()[:2])
        people = [pool.submit(browse, site, pages, cookie, seed, until) for seed, cookie in enumerate(cookies)]
        while time.monotonic() < until:
            for _ in range(QUEUED_AT_LEAST - site.api("runs/?status=queued&page_size=1")["count"]):
                site.api("runs/", {"scenario": runs[0]["scenario"]})
            newest = site.api("runs/?status=succeeded&page_size=1")["results"][0]
            pages["results"] = [f"/runs/{run['id']}/" for run in (*runs[:3], newest)]
            time.sleep(1)
        visits = [visit for person in people for visit in person.result()]
        report(visits)
        print(f"web server: {1000 * (sum(web.cpu_times()[:2]) - cpu_before_s) / len(visits):.0f} ms of CPU a view")
        for status in ("succeeded", "failed"):
            print(f"runs {status}: {site.api(f'runs/?status={status}&page_size=1')['count']}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 120)
