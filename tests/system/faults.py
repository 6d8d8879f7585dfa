"""Holding runs at their weakest moment, and proving how they ended."""

from contextlib import closing, contextmanager
from urllib.error import HTTPError

import psycopg
import pytest

from tests.studies import TOLL
from tests.system.site import wait_until

RECORD_EVERY_END = """
    CREATE TABLE ends (run bigint, status text);
    CREATE FUNCTION record_end() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN INSERT INTO ends VALUES (NEW.id, NEW.status); RETURN NULL; END';
    CREATE TRIGGER record_end AFTER UPDATE ON scenarios_run FOR EACH ROW
        WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION record_end();
"""
MATRICES_OF_NOTHING = """
    SELECT id FROM datasets_storedmatrix
    EXCEPT SELECT matrix_id FROM datasets_datasetversion
    EXCEPT SELECT unnest(ARRAY[pc_id, od_id]) FROM scenarios_storedbase
    EXCEPT SELECT unnest(ARRAY[pc_id, od_id]) FROM scenarios_run WHERE status = 'succeeded'
"""


def results(site, run_id):
    summary = site.api(f"runs/{run_id}/")["summary"] | {"seconds": None}
    return summary, *(site.fetch(f"/api/v1/runs/{run_id}/{name}.csv") for name in ("pc", "od", "impacts"))


@contextmanager
def held_runs(database_url, start, count=1):
    """Start runs that stop half way through storing their matrices, until the block ends."""
    waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'datasets_matrixpart'::regclass"
    with closing(psycopg.connect(database_url)) as database:
        database.execute("LOCK TABLE datasets_matrixpart IN SHARE MODE")
        runs = [start() for _ in range(count)]
        wait_until(lambda: database.execute(waiting).fetchone() == (count,))
        yield runs


class Trial:
    """Runs of one scenario on a site, to be compared with a first one that nothing disturbed."""

    def __init__(self, site, database_url):
        self.site, self.database_url = site, database_url
        self.query(RECORD_EVERY_END)
        self.first = site.ended(site.start_run("tutorial", [TOLL]))
        self.undisturbed = results(site, self.first["id"])

    def query(self, statement, *values):
        with psycopg.connect(self.database_url, autocommit=True) as database:
            cursor = database.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def start(self):
        return self.site.api("runs/", {"scenario": self.first["scenario"]})["id"]

    @contextmanager
    def held(self, count):
        with held_runs(self.database_url, self.start, count) as runs:
            for run_id in runs:
                self.shows_nothing(run_id)
            yield runs

    def shows_nothing(self, run_id):
        assert self.site.api(f"runs/{run_id}/")["summary"] is None
        with pytest.raises(HTTPError, match="409") as refusal:
            self.site.fetch(f"/api/v1/runs/{run_id}/od.csv")
        refusal.value.close()
        assert self.query(MATRICES_OF_NOTHING) == []

    def succeeded(self, run_id):
        """Returns the number of attempts."""
        run = self._ended_once(run_id, "succeeded")
        assert results(self.site, run_id) == self.undisturbed
        return run["attempts"]

    def failed(self, run_id):
        """Returns the reason."""
        run = self._ended_once(run_id, "failed")
        self.shows_nothing(run_id)
        return run["error"]

    def _ended_once(self, run_id, status):
        run = self.site.ended(run_id)
        assert self.query("SELECT status FROM ends WHERE run = %s", run_id) == [(status,)], run["error"]
        assert self.query(MATRICES_OF_NOTHING) == []
        return run
