import pytest

from computations.offline import compute_from_files
from models_core.errors import InputError
from tests.networks import write_network
from tests.studies import FILES, write_study

HEAD = "topic,name,tonnes,commodities,origin,destination,modes,min_km,max_km,link_set,terminals,year,fitted\n"
AT_HOME = {"study.toml": FILES["study.toml"] + 'home_country = "IT"\n'}


def compared(folder, rows, write=write_study, files=AT_HOME):
    study = write(folder / "study", files | {"targets.csv": HEAD + rows})
    return compute_from_files("targets", study, [], folder / "out", "csv")


def test_each_target_counts_the_tonnes_that_it_names(tmp_path):
    rows = """All,Everything,3250,,,,,,,,,2010,1
Trade,Exports,1500,,IT,abroad,,,,,,2008,1
Trade,Half the food and all steel by rail,1350,0.5*food steel,,,rail,,,,,,
Trade,From the south,200,,South,,,,,,,,
Bands,From 560 to under 800 km,2200,,,,,560,800,,,,
Bands,None expected,0,,,,road,,,,,,
"""
    findings = compared(tmp_path, rows)
    targets = findings.report["targets"]
    assert [row["model_t"] for row in targets] == [3250, 1650, 1350, 250, 2200, 1850]
    assert [row["gap_percent"] for row in targets] == [0, 10, 0, 25, 0, None]
    assert findings.headline.endswith("of 2 of the 2 targets that it was fitted to, and of 2 of the 4 others.")
    assert "The base year is 2010, but targets are of 2008." in findings.warnings


def test_traffic_is_counted_on_links_and_at_terminals(tmp_path):
    flows = "origin,destination,commodity,mode,tonnes\nA,B,food,road,1000\nB,A,ore,rail,2000\nA,C,food,sea,500\n"
    rows = """Alps,All,1,,,,,,,alps,,,
Alps,Road,1,,,,road,,,alps,,,
Ports,Both,1,,,,sea,,,,P Q,,
"""
    findings = compared(tmp_path, rows, write_network, {"flows.csv": flows})
    assert [row["model_t"] for row in findings.report["targets"]] == [3000, 1000, 1000]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("fod,,,,,,,", "did you mean 'food'"),
        ("2*food,,,,,,,", "at most 1"),
        ("half*food,,,,,,,", "at most 1"),
        (",XX,,,,,,", "XX"),
        (",abroad,,,,,,", "needs a home country"),
        (",,,raill,,,,", "did you mean 'rail'"),
        (",,,,500,100,,", "max_km must be above min_km"),
        (",,,,,,alp,", "did you mean 'alps'"),
        (",,,,,,,P Z", "'Z'"),
        ("food,,,,,,alps,", "cannot be narrowed by commodities"),
        (",,,,,,alps,P", "not both"),
    ],
)
def test_a_faulty_target_is_named_and_never_counted_as_zero(tmp_path, cells, cause):
    with pytest.raises(InputError, match=f"the target 'Bad' of 'Topic': .*{cause}"):
        compared(tmp_path, f"Topic,Bad,1,{cells},,\n", write_network, {})
