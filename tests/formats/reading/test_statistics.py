import json

import pytest

from tests.formats.reading.helpers import read, records, refused, workbook, zipped

COLUMNS = ("unit", "geo", "time", "value", "flag")
OBSERVATIONS = [
    ("T", "IT", "2019", 12.3, "bu"),
    ("T", "IT", "2020", None, ""),
    ("T", "NA", "2019", None, "c"),
    ("T", "NA", "2020", 0, ""),
]
JSON_STAT = {
    "class": "dataset",
    "id": ["unit", "time", "geo"],
    "size": [1, 2, 2],
    "dimension": {
        "unit": {"category": {"label": {"T": "Tonnes"}}},
        "time": {"category": {"index": ["2019", "2020"]}},
        "geo": {"category": {"index": {"NA": 1, "IT": 0}}},
    },
    "value": {"0": 12.3, "3": 0},
    "status": {"0": "bu", "1": "c", "2": ":"},
}
FIRST_JSON_STAT = {
    "dataset": {
        "dimension": JSON_STAT["dimension"] | {"id": JSON_STAT["id"], "size": JSON_STAT["size"]},
        "value": [12.3, None, None, 0],
        "status": ["bu", "c", None, None],
    }
}
EXTRACTION = [["Data extracted on 01/01/2024 from [ESTAT]"], ["Dataset: ", "Goods"], ["Last updated: ", "today"], []]
LEGEND = [[], ["Special value"], [":", "not available"]]

DOWNLOADS = {
    "old bulk": "unit,geo\\time\t2020 \t2019 \nT,IT\t: \t12.3 bu\nT,NA\t0 \t: c\n",
    "old bulk with time down": "unit,time\\geo\tIT \tNA \nT,2019\t12.3 bu\t: c\nT,2020\t: \t0 \n",
    "new bulk": "unit,geo\\TIME_PERIOD\t2019 \t2020 \r\nT,IT\t12.3 bu\t: \r\nT,NA\t: c\t0 \r\n",
    "SDMX-CSV": "DATAFLOW,LAST UPDATE,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS\n"
    + "".join(
        f"ESTAT:X(1.0),01/01/24 23:00:00,T,{row}\n"
        for row in ["IT,2019,12.3,bu,", "IT,2020,,,", "NA,2019,,,C", "NA,2020,0,,"]
    ),
    "SDMX-CSV with labels in the cells": "DATAFLOW,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    + "".join(
        f"X,T:Tonnes,{row}\n"
        for row in ["IT:Italy,2019,12.3,bu", "IT:Italy,2020,,", "NA:Namibia,2019,,c", "NA:Namibia,2020,0,"]
    ),
    "SDMX-CSV with columns of labels": "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,unit,Unit,geo,Entity,TIME_PERIOD,Time,"
    "OBS_VALUE,Observation value,OBS_FLAG,Flag\n"
    + "".join(
        f"dataflow,X,Goods,T,Tonnes,{geo},Somewhere,{time},,{'' if value is None else value},,{flag},\n"
        for _, geo, time, value, flag in OBSERVATIONS
    ),
    "JSON-stat": json.dumps(JSON_STAT),
    "JSON-stat 1": json.dumps(FIRST_JSON_STAT),
    "data browser": workbook(
        {
            "Summary": [["Goods"]],
            "Structure": [["Structure"]],
            "Sheet 1": [
                *EXTRACTION,
                ["Unit of measure [UNIT]", None, "Tonnes [T]"],
                [],
                ["TIME", "TIME", "2019", None, "2020", None],
                ["GEO (Codes)", "GEO (Labels)"],
                ["IT", "Italy", 12.3, "bu", ":"],
                ["NA", "Namibia", ":", "c", 0],
                *LEGEND,
            ],
        }
    ),
    "data explorer": workbook(
        {
            f"Data{number}": [
                *[["Goods"], [], ["Extracted on", "today"], ["Source of data", "Eurostat"], []],
                *[["UNIT", "T"], [], ["GEO/TIME", "2019", None, "2020"], row, *LEGEND],
            ]
            for number, row in enumerate([["IT", 12.3, "(bu)", ":"], ["NA", ":", "(c)", 0]])
        }
    ),
}


@pytest.mark.parametrize("form", DOWNLOADS)
def test_every_eurostat_download_gives_the_same_observations(form):
    table = read(DOWNLOADS[form])
    assert table.columns == COLUMNS
    assert sorted(records(table), key=lambda record: record[:3]) == OBSERVATIONS


def test_a_flag_is_not_an_exponent_and_three_decimals_are_not_thousands():
    table = read("unit,geo\\time\t2017\t2018\t2019\t2020\nT,IT\t1.234\u00a0e\t1E3 \t-2e\t: @C\n")
    assert [record[3:] for record in records(table)] == [(1.234, "e"), (1000, ""), (-2, "e"), (None, "@C")]


def test_faults_in_a_bulk_file_are_named_by_row_and_year():
    (problem,) = refused("unit,geo\\time\t2019 \t2020 \nT,IT\t1 \t2 \nT,FR\t3 \t4 5\n")
    assert (problem.row, problem.column) == (3, "2020")
    assert refused("unit,geo\\time\t2019 \nT,IT\t1 \nFR\t3 \n")[0].row == 3


def test_an_sdmx_multiplier_is_not_dropped():
    table = read("DATAFLOW,REF_AREA,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nX,IT,2019,5,6\n")
    assert table.columns == ("ref_area", "unit_mult", "time", "value", "flag")


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"size": [1, 2, 3]}, "sizes"), ({"value": [1, 2]}, "2 values for 4"), ({"value": {"-1": 1}}, "outside")],
)
def test_json_stat_that_does_not_fit_its_cube_is_refused(change, cause):
    assert cause in refused(json.dumps(JSON_STAT | change))[0].cause


def test_one_sheet_of_a_eurostat_workbook_can_be_chosen():
    table = read(DOWNLOADS["data explorer"], sheet="Data1")
    assert (records(table), table.rows.tolist()) == (OBSERVATIONS[2:], [9, 9])


def test_a_world_bank_download_comes_out_long():
    content = (
        '\ufeff"Data Source","Indicators",\n\n"Last Updated Date","2020-01-01",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","1960","1961",\n'
        '"Korea, Rep.","KOR","GDP","NY.GDP","","1.234",\n'
    )
    table = read(zipped({"API_NY.csv": content, "Metadata_Country_API_NY.csv": "a,b\n"}))
    assert table.columns == ("country_name", "country_code", "indicator_name", "indicator_code", "time", "value")
    assert [record[1:] for record in records(table)] == [
        ("KOR", "GDP", "NY.GDP", "1960", None),
        ("KOR", "GDP", "NY.GDP", "1961", 1.234),
    ]
    assert table.rows.tolist() == [6, 6]


def test_baci_has_its_padding_removed_and_its_zeros_restored():
    table = read('"t","i","j","k","v","q"\n2020,8,380,10111,1.234,"      0.500"\n2020,8,380,870321,2,"     NA"\n')
    assert records(table) == [("2020", "8", "380", "010111", 1.234, 0.5), ("2020", "8", "380", "870321", 2, None)]
