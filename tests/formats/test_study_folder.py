import gzip
import io

import pandas as pd
import pytest

import freightcast
from dss.formats import limits
from dss.formats.study.folder import read_study, read_study_zip
from models_core.errors import InputError
from tests.studies import FILES, TOLL, cells, edited, write_study, zipped


def hashes(folder):
    return {kind: dataset.content_hash for kind, dataset in folder.datasets.items()}


def refusal(folder, files):
    with pytest.raises(InputError) as caught:
        read_study(write_study(folder, files))
    return str(caught.value)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            edited("flows.csv", "NA,MU", "NB,MU"),
            "flows.csv, row 5, column origin: unknown zone 'NB'; did you mean 'NA'?",
        ),
        (edited("flows.csv", ",400,", ",-400,"), "flows.csv, row 4, column tonnes: -400 is negative"),
        (edited("flows.csv", ",400,", ",,"), "flows.csv, row 4, column tonnes: the number is missing"),
        (edited("flows.csv", ",400,", ",inf,"), "flows.csv, row 4, column tonnes: inf is above"),
        (edited("flows.csv", ",400,", ",lots,"), "flows.csv, row 4, column tonnes: "),
        (edited("flows.csv", "food,rail", "food,road"), "flows.csv, row 3: duplicate of row 2 (origin 'MI'"),
        (edited("flows.csv", "tonnes", "tons"), "flows.csv, row 1: the column 'tonnes' is missing; is it 'tons'?"),
        (
            edited("flows.csv", "NA,MU,food,road", "NA,MU,food,rail"),
            "row 5, column mode: 250 t go by rail from NA to MU",
        ),
        (
            edited("flows.csv", "NA,MU,food,road", "MU,NA,food,road"),
            "row 5, column mode: 250 t go by road from MU to NA",
        ),
        (edited("flows.csv", "steel,rail,600", "steel,rial,600"), "row 8, column mode: unknown mode 'rial'"),
        (edited("flows.csv", "MU,MI,steel", "MU,MI,"), "flows.csv, row 8, column commodity: the cell is empty"),
        (edited("service.csv", "780", "-780"), "service.csv, row 2, column distance_km: -780 is negative"),
        (edited("zones.csv", "45.5", "145.5"), "zones.csv, row 2, column lat: 145.5 is above 90"),
        (edited("zones.csv", "NA,Naples", "MI,Naples"), "zones.csv, row 3: duplicate of row 2 (zone 'MI')"),
        (edited("commodities.csv", ",5", ",12"), "commodities.csv, row 3, column nstr: unknown nstr '12'"),
        (edited("choice.csv", "food,rail,-0.9,-0.04,-0.06\n", ""), "choice.csv: no row for commodity 'food' by rail"),
        (edited("study.toml", "base_year", "baseyear"), "study.toml, row 3: unknown key 'baseyear'; did you mean"),
        (edited("study.toml", "format = 1", "format = 2"), "study.toml, row 1: unknown format '2'"),
        (edited("study.toml", '"Three zones"', "Three"), "study.toml, row 2: not valid TOML"),
        ({"study.toml": None}, "there is no study.toml"),
        ({"flows.csv": None}, "the flows table is missing"),
        ({"flows.csv": "origin,destination,commodity,tonnes\n"}, "flows.csv: the table has no rows"),
        ({"flows.txt": FILES["flows.csv"]}, "more than one flows table: flows.csv, flows.txt"),
        ({"nests.csv": "nest,mode,scale\na,road,0.5\na,rail,0.6\n"}, "nests.csv, row 3, column scale: a nest has one"),
        ({"mode_shares.csv": "commodity,mode,share\nfood,road,0.5\n"}, "row 2, column share: the shares of commodity"),
        ({"tolls.csv": "country,mode,per_vehicle_km\nGR,road,1\nEL,road,2\n"}, "tolls.csv, row 3: duplicate of row 2"),
        ({"indicators.csv": "zone,gdp\nMI,-1\n"}, "indicators.csv, row 2, column gdp: -1 is negative"),
        ({"groups.csv": "group,member\nAlps,MX\n"}, "groups.csv, row 2, column member: unknown zone, region or"),
        ({"scenarios/a.toml": '[[changes]]\nkind = "closure"\nmode = "sea"\n'}, "scenarios/a.toml, row 1: change 1"),
    ],
)
def test_a_fault_is_named_with_its_file_and_row(tmp_path, files, message):
    assert message in refusal(tmp_path, files)


def test_every_fault_of_every_file_is_reported_at_once(tmp_path):
    flows = FILES["flows.csv"].replace("900", "-900").replace("NA,MU", "XX,MU")
    lines = refusal(tmp_path, {"flows.csv": flows} | edited("choice.csv", "steel,road", "steal,road")).splitlines()
    assert [line.split(", column")[0] for line in lines[:3]] == [
        "flows.csv, row 2",
        "flows.csv, row 5",
        "choice.csv, row 4",
    ]


def test_a_flood_of_faults_is_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_PROBLEMS_PER_CHECK", 2)
    assert "3 more rows have the same" in refusal(tmp_path, {"flows.csv": FILES["flows.csv"].replace("\nMI", "\nXX")})


def test_too_many_zones_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ZONES", 2)
    assert "zones.csv: 3 zones are more than the limit of 2" in refusal(tmp_path, {})


def saved_as(form, text):
    frame, content = pd.read_csv(io.StringIO(text), keep_default_na=False), io.BytesIO()
    if form == "csv.gz":
        return gzip.compress(text.encode())
    if form == "txt":
        return (
            "Freight data\r\n\r\n" + frame.rename(columns=str.upper).to_csv(sep=";", decimal=",", index=False)
        ).encode("utf-16")
    getattr(frame, "to_excel" if form == "xlsx" else "to_parquet")(content, index=False)
    return content.getvalue()


@pytest.mark.parametrize("form", ["csv.gz", "xlsx", "parquet", "txt"])
def test_a_study_is_the_same_however_it_was_saved(three_zones, tmp_path, form):
    files = {"study.toml": FILES["study.toml"].replace("\n", "\r\n").encode("utf-16")}
    for name in [name for name in FILES if name.endswith(".csv")]:
        files |= {name: None, name.replace("csv", form).capitalize(): saved_as(form, FILES[name])}
    assert hashes(read_study(write_study(tmp_path / "saved", files))) == hashes(read_study(three_zones))


def test_the_order_of_rows_does_not_matter(three_zones, tmp_path):
    files = {}
    for name in ("zones.csv", "flows.csv", "service.csv", "commodities.csv"):
        header, *rows = FILES[name].splitlines()
        files[name] = "\n".join([header, *reversed(rows)])
    shuffled, clean = (
        freightcast.run(s, {"changes": [TOLL]}) for s in (write_study(tmp_path / "b", files), three_zones)
    )
    assert cells(shuffled.od) == cells(clean.od)


@pytest.mark.parametrize("inside", ["", "exports/study/"])
def test_a_zip_is_its_folder(three_zones, inside):
    assert hashes(read_study_zip(zipped(three_zones, inside), "a.zip")) == hashes(read_study(three_zones))


def test_codes_that_look_like_numbers_stay_text(tmp_path):
    files = {name: text.replace("MI", "001").replace("MU", "1E5") for name, text in FILES.items()}
    assert set(freightcast.run(write_study(tmp_path, files)).pc["origin"]) == {"001", "NA", "1E5"}


@pytest.mark.parametrize("mark", ["NaN", "inf", ""])
def test_nan_and_infinity_both_mean_unavailable(three_zones, tmp_path, mark):
    marked = read_study(write_study(tmp_path / "b", {"service.csv": FILES["service.csv"] + f"NA,MU,rail,9,{mark},9\n"}))
    assert hashes(marked) == hashes(read_study(three_zones))
    assert "unavailable in 1 of its rows (9)" in marked.study.warnings[0]


def test_slips_that_would_change_results_are_warned_of(tmp_path):
    files = {"choice.csv": None, "choise.csv": FILES["choice.csv"]} | edited("zones.csv", "region", "regions")
    assert read_study(write_study(tmp_path, files)).study.warnings == (
        "choise.csv is not used; rename it choice?",
        "zones.csv: the column 'regions' is not used; rename it 'region'?",
    )


def test_study_toml_says_where_a_file_came_from_and_how_to_read_it(tmp_path):
    files = {"indicators.csv": "zone;gdp\nMI;1.234\n"}
    assert "decimal" in refusal(tmp_path, files)
    about = '[files.indicators]\ndecimal = ","\nstatus = "observed"\nsource = "Census"\n'
    folder = read_study(write_study(tmp_path, files | {"study.toml": FILES["study.toml"] + about}))
    assert folder.study.indicators["gdp"][0] == 1234
    assert folder.datasets["indicators"].provenance.to_record() == {
        "source": "Census",
        "licence": "",
        "status": "observed",
    }


def test_a_group_selects_its_members(tmp_path):
    study = read_study(write_study(tmp_path, {"groups.csv": "group,member\nAlps,North\nAlps,DE\n"})).study
    assert study.zones.select(["Alps"]).tolist() == [True, False, True]


def test_the_one_mode_study_of_denmark_runs(reference_data):
    assert freightcast.run(reference_data / "studies" / "denmark").summary["scenario"]["tonnes"] == {"road": 22_500_000}
