"""A large study's matrices stay in the database, or in a temporary file, until a block is needed."""

from django.urls import reverse

from dss.datasets import matrices
from dss.formats import spool
from scenarios.runs import run_matrix, start_run
from tests.app.conftest import worked


def test_starting_a_run_and_showing_its_results_read_no_matrix(run, owner, client, monkeypatch):
    monkeypatch.delattr(matrices, "_unpack")
    assert start_run(run.scenario, owner).status == "queued"
    client.force_login(owner)
    assert "tonne-km" in client.get(reverse("run", args=[run.pk])).text


def test_results_that_went_through_a_temporary_file_are_the_same(run, owner, monkeypatch):
    monkeypatch.setattr(spool, "BYTES_IN_MEMORY", 0)
    again = worked(start_run(run.scenario, owner))
    assert again.comparison == run.comparison
    assert run_matrix(again, "od").to_frame().equals(run_matrix(run, "od").to_frame())
