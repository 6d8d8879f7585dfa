import pandas as pd
import pytest

from dss.cli import main
from dss.formats.networks import merge_network
from models_core.errors import InputError
from tests.formats.networks.helpers import LINKS, NODES, ends, geojson, gmns, layers, line, point, read

RAIL_LINKS = LINKS.replace("truck", "rail")


def test_other_modes_stay_and_codes_never_collide():
    road = read(gmns())
    rail = read(gmns(link=RAIL_LINKS, node=NODES.replace("3,2,0", "3,1,1")))
    merged = merge_network(road, rail)
    assert ends(merged) == ends(road) | {f"rail:{code}": places for code, places in ends(rail).items()}
    assert merged.nodes["node"].tolist() == ["001", "NA", "3", "rail:3"]
    again = merge_network(merged, rail)
    pd.testing.assert_frame_equal(again.links, merged.links)
    pd.testing.assert_frame_equal(again.nodes, merged.nodes)
    assert merge_network(None, rail) is rail


def test_new_links_replace_their_mode_and_set_its_terminals_free():
    old = read(layers(rail=[line((0, 0), (1, 0))], rail_terminals=[point(0, 0, code="T")]))
    merged = merge_network(old, read(geojson(line((2, 0), (0, 0), id="new")), "rail"))
    assert ends(merged) == {"new": ((2, 0), (0, 0))}
    assert len(merged.nodes) == 2
    assert merged.terminals[["terminal", "node"]].to_numpy().tolist() == [["T", ""]]


def test_a_terminal_code_is_shared_only_at_one_site():
    rail = read(geojson(point(0, 0, code="A"), point(1, 0, code="B")), "rail_terminals")
    sea = read(geojson(point(0, 0, code="A"), point(5, 0, code="B")), "seaports")
    assert merge_network(rail, sea).terminals["terminal"].tolist() == ["A", "B", "A", "sea:B"]


def test_a_swapped_network_is_not_merged():
    with pytest.raises(InputError, match="swapped"):
        merge_network(read(geojson(line((4, 50), (5, 51)))), read(geojson(line((50, 4), (51, 5))), "rail"))


def run(tmp_path, data, *flags):
    (tmp_path / "in").write_bytes(data)
    return main(["network", str(tmp_path / "in"), "--out", str(tmp_path / "study"), *flags])


def test_the_command_merges_into_the_folder_and_keeps_other_columns(tmp_path, capsys):
    assert run(tmp_path, gmns()) == 0
    path = tmp_path / "study" / "links.csv"
    pd.read_csv(path, dtype=str, keep_default_na=False).assign(owner="007").to_csv(path, index=False)
    before = path.read_text(encoding="utf-8")
    assert run(tmp_path, geojson(line((0, 0), (1, 0))), "--mode", "rail", "--snap-m", "5", "--no-split-lines") == 0
    assert path.read_text(encoding="utf-8").startswith(before + "rail-1,rail,rail-1,rail-2,111.319")
    assert sorted(file.name for file in path.parent.iterdir()) == ["links.csv", "nodes.csv", "terminals.csv"]
    printed = capsys.readouterr()
    assert "Imported for rail: 1 link" in printed.err
    assert not printed.out


def test_a_table_in_parquet_stays_in_parquet(tmp_path):
    run(tmp_path, gmns())
    (tmp_path / "study" / "links.csv").unlink()
    read(gmns()).links.to_parquet(tmp_path / "study" / "links.parquet")
    assert run(tmp_path, gmns(link=RAIL_LINKS)) == 0
    assert pd.read_parquet(tmp_path / "study" / "links.parquet")["link"].tolist() == ["a", "b", "rail:a", "rail:b"]
    assert not (tmp_path / "study" / "links.csv").exists()


def test_a_refusal_changes_nothing(tmp_path, capsys):
    run(tmp_path, gmns())
    (tmp_path / "study" / "zones.csv").write_text("zone,lon,lat\nA,4,50\n")
    before = {path: path.read_bytes() for path in (tmp_path / "study").iterdir()}
    assert run(tmp_path, geojson(line((50, 4), (50.1, 4))), "--mode", "road") == 2
    assert "swapped" in capsys.readouterr().err
    assert run(tmp_path, gmns(), "--snap-m", "-1") == 2
    assert {path: path.read_bytes() for path in (tmp_path / "study").iterdir()} == before
