import numpy as np
import pandas as pd
import pytest

from models_core.analysis.cells import CellFilter, compare_cells
from models_core.analysis.comparison import tonnes_by_zone
from models_core.matrix import Matrix
from tests.studies import cells

ZONES, COMMODITIES, MODES = ("a", "b", "c", "d"), ("x", "y"), ("road", "rail")


def random_matrix(seed):
    random = np.random.default_rng(seed)
    chosen = random.permutation(4 * 4 * 2 * 2)[:40]
    positions = dict(
        zip(("origin", "destination", "commodity", "mode"), np.unravel_index(chosen, (4, 4, 2, 2)), strict=True)
    )
    return Matrix.from_cells(ZONES, COMMODITIES, MODES, positions, {"tonnes": random.integers(1, 6, 40).astype(float)})


@pytest.mark.parametrize("seed", range(3))
def test_alignment_is_by_code(seed):
    matrix = random_matrix(seed)
    aligned = matrix.aligned(("d", "new", "b", "a", "c"), ("y", "z", "x"), ("rail", "sea", "road"))
    assert cells(aligned.to_frame()) == cells(matrix.to_frame())
    assert all((np.diff(block.pairs) > 0).all() for block in aligned.blocks)


def test_tonnes_by_zone_count_a_flow_within_a_zone_once():
    frame = random_matrix(1).to_frame()
    expected = [frame.query("origin == @zone or destination == @zone")["tonnes"].sum() for zone in ZONES]
    assert tonnes_by_zone(random_matrix(1)).sum(axis=0).tolist() == expected


@pytest.mark.parametrize("order", ["change", "gain", "loss", "tonnes"])
def test_pages_of_cells_match_a_sorted_table(order):
    base, scenario = random_matrix(1), random_matrix(2)
    table = pd.DataFrame({"old": cells(base.to_frame()), "new": cells(scenario.to_frame())}).fillna(0)
    table = table[[origin != "a" and mode == "rail" for origin, _, _, mode in table.index]]
    keep = CellFilter(origins=np.array([False, True, True, True]), modes=np.array([False, True]))
    pages = [compare_cells(base, scenario, keep, order, offset, 4) for offset in range(0, len(table), 4)]
    rows = pd.DataFrame([row for page in pages for row in page.rows])

    def score(old, new):
        return {"change": abs(new - old), "gain": new - old, "loss": old - new, "tonnes": new}[order].tolist()

    assert (pages[0].count, pages[0].base_tonnes) == (len(table), table["old"].sum())
    assert cells(rows, "scenario_tonnes") == table["new"].to_dict()
    assert score(rows["base_tonnes"], rows["scenario_tonnes"]) == sorted(
        score(table["old"], table["new"]), reverse=True
    )


@pytest.mark.parametrize("order", ["change", "loss"])
def test_ranks_and_ties_do_not_depend_on_the_size_of_a_piece(monkeypatch, order):
    matrices = random_matrix(1), random_matrix(2)
    everything = compare_cells(*matrices, CellFilter(), order, 0, 100)
    monkeypatch.setattr("models_core.analysis.cells.CELLS_PER_PIECE", 4)
    page = compare_cells(*matrices, CellFilter(), order, 2, 5)
    assert vars(page) == vars(everything) | {"rows": everything.rows[2:7]}
