import shutil
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest
import redis

import freightcast
from tests.conftest import ROOT
from tests.studies import TOLL, edited, write_study
from tests.system.site import Site, opener, redis_server, wait_until

# Enough changes on enough flows to keep a worker busy for seconds.
SLOW = [{"kind": "service", "mode": "road", "attribute": "cost_per_t", "percent": 0.01}] * 1000


def expected(study, changes):
    return freightcast.run(study, {"changes": changes}).summary["scenario"]


@pytest.fixture(scope="module")
def large_study(site, tmp_path_factory):
    zones = [f"Z{number}" for number in range(260)]
    pairs = [f"{origin},{destination}" for origin in zones for destination in zones]
    files = {
        "zones.csv": "zone,name,country,lon,lat\n" + "".join(f"{zone},,IT,9,45\n" for zone in zones),
        "service.csv": "origin,destination,mode,distance_km,time_h,cost_per_t\n"
        + "".join(f"{pair},road,500,8,50\n{pair},rail,560,24,38\n" for pair in pairs),
        "flows.csv": "origin,destination,commodity,tonnes\n" + "".join(f"{p},food,9\n{p},steel,7\n" for p in pairs),
    }
    folder = write_study(tmp_path_factory.mktemp("studies") / "large", files)
    assert site.command("load", folder).stdout == "large\n"
    return folder


def running(site, run_id):
    return wait_until(lambda: (run := site.api(f"runs/{run_id}/"))["progress"] > 0 and run)


def test_a_run_goes_through_the_database_broker(site):
    run = site.ended(site.start_run("tutorial", [TOLL]))
    assert (run["status"], run["summary"]["scenario"]) == ("succeeded", expected("tutorial", [TOLL]))


def test_a_run_goes_through_redis_and_ctrl_c_stops_everything():
    program = shutil.which("redis-server") or pytest.skip("no redis-server on the PATH")
    with redis_server(program) as url, Site(REDIS_URL=url) as site:
        assert site.ended(site.start_run("tutorial", [TOLL]))["summary"]["scenario"] == expected("tutorial", [TOLL])
        with redis.Redis.from_url(url) as broker:
            assert broker.info("commandstats")["cmdstat_lpush"]["calls"] >= 1
        database = psutil.Process(int((site.home / "postgres" / "postmaster.pid").read_text().split()[0]))
        processes = [database, *site.workers()]
        assert site.stop(signal.SIGINT) == 0
        assert wait_until(lambda: not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in processes), 10)

        site.start()
        assert [study["slug"] for study in site.api("studies/")["results"]].count("tutorial") == 1
        assert site.api("runs/")["results"][0]["status"] == "succeeded"


def test_a_killed_workers_run_is_retried(site, large_study):
    run_id = site.start_run("large", SLOW)
    assert running(site, run_id)["status"] == "running"
    for process in site.workers():
        process.kill()
    run = site.ended(run_id)
    assert (run["status"], run["attempts"]) == ("succeeded", 2)
    assert run["summary"]["scenario"] == expected(large_study, SLOW)


def test_a_running_run_is_cancelled(site, large_study):
    run_id = site.start_run("large", SLOW)
    running(site, run_id)
    assert site.api(f"runs/{run_id}/cancel/", {})["status"] == "cancelled"
    assert site.ended(site.start_run("large", []))["status"] == "succeeded"
    assert site.ended(run_id)["summary"] is None


def test_load_refuses_a_bad_study_and_stores_nothing(site, tmp_path):
    before = site.api("studies/")["count"]
    refused = site.command("load", write_study(tmp_path, edited("flows.csv", ",400,", ",-400,")))
    assert (refused.returncode, refused.stderr) == (2, "error: flows.csv, row 4, column tonnes: -400 is negative\n")
    assert site.api("studies/")["count"] == before


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(site):
    head = "POST /api/v1/uploads/ HTTP/1.1\r\nContent-Length: 9000000000\r\nExpect: 100-continue\r\n\r\n"
    with socket.create_connection(("127.0.0.1", urlsplit(site.url).port), timeout=30) as connection:
        connection.sendall(head.encode())
        assert connection.recv(1000).startswith(b"HTTP/1.1 413")


def test_a_port_in_use_is_refused(site):
    refused = site.command("up", "--port", urlsplit(site.url).port)
    assert (refused.returncode, "--port" in refused.stderr) == (2, True)


def test_a_new_user_gets_a_link(site):
    link = site.command("user", "colleague", "--site", site.url).stdout.strip()
    with opener.open(link) as response:
        # The link signs in and redirects; this client keeps no cookie, so it is sent back for the page it lacks.
        assert response.url == f"{site.url}/sign-in/?next=/"


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "installed", "zip")
    with Site(PYTHONPATH=str(tmp_path / "installed")) as site:
        where = [sys.executable, "-P", "-c", "import dss; print(dss.__file__)"]
        assert subprocess.check_output(where, env=site.environment, text=True).startswith(str(tmp_path))
        run = site.ended(site.start_run("tutorial", [TOLL]))
        assert b"In tonne-km, road falls" in site.fetch(f"/api/v1/runs/{run['id']}/report.html")
        assert b"<h1>Sign in</h1>" in site.fetch("/sign-in/")
        assert b"Plotly" in site.fetch("/static/charts.js")
