import json

import pytest

import freightcast
from dss.examples import BUILT_IN_STUDIES
from dss.formats.scenario_files import read_scenario_file, scenario_to_toml
from models_core.errors import InputError
from tests.studies import TOLL

TEXT = """name = "Mixed"

[[changes]]
kind = "toll"
mode = "road"
per_vehicle_km = 0.35

[[changes]]
kind = "service"
mode = "rail"
attribute = "time_h"
percent = -10
origins = ["IT"]
"""


def saved(folder, text, name="s.toml", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("percent", "percnt", "s.toml, row 12: change 2: unknown key 'percnt'; did you mean 'percent'?"),
        ('"service"', '"servce"', "s.toml, row 8: change 2: unknown kind 'servce'; did you mean 'service'?"),
        ('"rail"', '"rial"', "s.toml, row 8: change 2: unknown mode 'rial'; did you mean 'rail'?"),
        ('"IT"', '"ITX"', "s.toml, row 8: change 2: unknown zone, region or country 'ITX'; did you mean 'IT'?"),
        ('"time_h"', '"time"', "s.toml, row 11: change 2: unknown attribute 'time'; did you mean 'time_h'?"),
        ("-10", "-110", "row 12: change 2, percent: should be greater than or equal to -100, not -110"),
        ("-10", "nan", "row 12: change 2, percent: should be a finite number"),
        ("-10", "true", "row 12: change 2, percent: should be a valid number"),
        ('["IT"]', "[]", "row 13: change 2, origins: the list is empty"),
        ("per_vehicle_km = 0.35", "", "row 3: change 1: the key 'per_vehicle_km' is missing"),
        (
            'name = "Mixed"',
            'trade_model = "gravity"',
            "row 1: trade_model: unknown trade model 'gravity'; did you mean",
        ),
        ('name = "Mixed"', 'parent = "../s.toml"', "row 1: parent must be the name of a file in the same folder"),
        ('name = "Mixed"', 'parent = "s.toml"', "parents form a loop"),
        ("0.35", "0,35", "s.toml, row 6: not valid TOML"),
    ],
)
def test_a_fault_is_named_with_its_line(three_zones, old, new, message):
    with pytest.raises(InputError) as caught:
        freightcast.run(three_zones, saved(three_zones, TEXT.replace(old, new)))
    assert message in str(caught.value)


def test_json_is_the_same_scenario_and_its_faults_have_lines(tmp_path):
    scenario = read_scenario_file(saved(tmp_path, TEXT)).scenario
    as_json = json.dumps(scenario.to_record(), indent=1)
    assert read_scenario_file(saved(tmp_path, as_json, "s.json", "utf-8-sig")).scenario == scenario
    line = as_json[: as_json.index("percent")].count("\n") + 1
    with pytest.raises(InputError, match=f"s.json, row {line}: change 2: unknown key 'per_cent'"):
        read_scenario_file(saved(tmp_path, as_json.replace("percent", "per_cent"), "s.json"))
    with pytest.raises(InputError, match="'name' is given twice"):
        read_scenario_file(saved(tmp_path, '{"name": "a", "name": "b"}', "s.json"))


def test_a_child_follows_its_parent(tmp_path):
    saved(tmp_path, 'trade_model = "fixed"\n' + TEXT + "[parameters]\nmodelled_share_weight = 0.3\n")
    child = read_scenario_file(
        saved(tmp_path, json.dumps({"parent": "s.toml", "changes": [TOLL]}), "child.json")
    ).scenario
    assert [change.kind for change in child.changes] == ["toll", "service", "toll"]
    assert (child.name, child.trade_model, child.parameters.modelled_share_weight) == ("child", "fixed", 0.3)


def test_a_written_scenario_reads_back_equal(tmp_path):
    scenario = read_scenario_file(BUILT_IN_STUDIES["tutorial"] / "scenarios" / "rail-and-growth.toml").scenario
    assert read_scenario_file(saved(tmp_path, scenario_to_toml(scenario))).scenario == scenario
