import pytest

from dss.formats.study.folder import read_study
from dss.web.grouping import grouped
from dss.web.names import mode_name, sector_names, sentences
from dss.web.numbers import from_to
from models_core.scenario import Scenario
from scenarios.results.wording import headline
from tests.regions import regional_study
from tests.studies import write_study


@pytest.mark.parametrize(
    ("code", "name"),
    [("road", "road"), ("roro", "RoRo"), ("rail_sea", "rail + sea"), ("rail_container", "rail (container)")],
)
def test_a_chain_is_named_by_its_modes(code, name):
    assert mode_name(code) == name


def test_a_name_that_starts_with_no_mode_stays_as_it_was_written():
    assert [mode_name(code) for code in ("cargo_bike", "rail_")] == ["cargo_bike", "rail_"]


def test_a_change_names_its_places_and_leaves_the_scenario_alone(three_zones):
    record = {"kind": "closure", "mode": "rail", "origins": ["MI", "North"], "destinations": ["DE"]}
    scenario = Scenario.parse({"changes": [record]})
    said = sentences(scenario, read_study(three_zones).study)
    assert said == ["The rail service closes from Milan, North to Germany."]
    assert scenario.changes[0].origins == ["MI", "North"]


def test_sectors_that_are_not_of_nace_keep_their_codes(tmp_path):
    names = sector_names(read_study(write_study(tmp_path / "regions", regional_study()[1])).study)
    assert names
    assert list(names) == list(names.values())


def test_a_shared_scale_is_named_once():
    pairs = [(336e9, 337e9), (990e6, 1.01e9), (5e6, 5e6)]
    assert [from_to(*pair) for pair in pairs] == ["336 → 337 billion", "990 million → 1.01 billion", "5.00 million"]


def test_an_item_that_no_group_names_is_still_listed():
    groups = {"First": ["b", "a"], "Empty": ["z"]}
    assert grouped({"a": 1, "b": 2, "c": 3}, groups, "Rest") == {"First": {"b": 2, "a": 1}, "Rest": {"c": 3}}


@pytest.mark.parametrize(("output", "said"), [(1.01e9, "rises by 1.0%"), (1e9 + 3, "hardly changes")])
def test_an_input_output_run_leads_with_output(output, said):
    case = {"tonne_km": {"road": 5.0}, "traded_tonnes": 1.0, "stranded_tonnes": 0, "co2e_t": {"road": 1.0}}
    summary = {"base": case, "scenario": case, "mrio": {"base_output": 1e9, "scenario_output": output}}
    assert headline(summary, ["road"]).startswith(f"The regions' total output {said}. Tonne-km stay")
