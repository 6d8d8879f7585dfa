import json

import numpy as np
import pytest

from dss.formats.economy.national import nation_from
from dss.formats.reading import ReadOptions, read_table
from dss.formats.study.checks import check_dataset
from dss.formats.study.datasets import Dataset
from dss.formats.study.folder import read_datasets
from dss.formats.study.revision import rechecked
from models_core.economy.national import ratio
from models_core.economy.quotients import output_multipliers
from models_core.errors import InputError
from tests.economies import ECONOMY, SYMMETRIC
from tests.studies import write_study


def symmetric(content):
    table = read_table(content.encode() if isinstance(content, str) else content)
    dataset = check_dataset("input_output", table, {})
    assert rechecked("input_output", dataset, {}).content_hash == dataset.content_hash
    return nation_from({"input_output": dataset.content})


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("use_basic.csv", "C24,households,40", "C24,households,60", "product C24 .* 250,000,000, .* 270,000,000"),
        ("use_basic.csv", "value_added,G46,110", "value_added,G46,11", "industry G46 is unbalanced"),
        ("use_basic.csv", "C24,G46", "C42,G46", "unknown product 'C42'"),
        ("use_purchasers.csv", "G46,households,56", "G46,households,80", "product G46 .* purchasers' prices"),
        ("supply.csv", "million euro", "million USD", "the study's money is EUR"),
        ("supply.csv", "million euro", "млн евро", "the study's money is EUR"),
        ("product_goods.csv", "C24,steel,0.9", "C10-12,steel,0.9", "row 2, column share: .* sum to 1.9"),
    ],
)
def test_a_table_that_does_not_add_up_is_refused(tmp_path, name, old, new, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_datasets(write_study(tmp_path, ECONOMY | {name: ECONOMY[name].replace(old, new)}))


def test_a_symmetric_table_is_known_by_its_content_and_checked():
    table = symmetric(SYMMETRIC.replace("C10-12", "c10 12", 1)).basic
    assert (table.output.tolist(), table.value_added.tolist()) == ([100, 200, 150], [50, 80, 110])
    np.testing.assert_allclose(table.imported.sum(axis=0)[:4], [9.5, 50, 10.5, 30])
    np.testing.assert_allclose(table.domestic[:, :3], [[10.5, 0, 4.5], [10, 40, 10], [20, 30, 15]])
    with pytest.raises(InputError, match="sector C24 is unbalanced: the sum of its row is 230, but its total is 200"):
        symmetric(SYMMETRIC.replace("10,40,10", "10,40,40"))
    with pytest.raises(InputError, match="sector b is unbalanced: the sum of its row is 9, but the sum of its column"):
        symmetric("x,a,b,final demand\na,1,2,3\nb,4,0,5\nvalue added,1,2,\n")


@pytest.mark.parametrize(
    "content",
    [
        "x,a,b,households,imports\na,1,2,7,-4\nb,4,0,5,-1\nvalue added,1,6,,\n",
        "x,a,b,households\na,1,2,7\nb,4,0,5\nvalue added,1,6,\noutput,6,8,\nimports,4,1,\n",
        "imports,households,B,a,x\n4,7,2,1,a\n1,5,0,4,b\n,,6,1,value added\n",
        "seller,buyer,value,imported\na,a,1,1\na,b,2,\na,households,7,3\nb,a,4,1\nb,households,5,0\n",
    ],
)
def test_imports_by_product_are_read_in_each_form(content):
    table = symmetric(content).basic
    np.testing.assert_allclose([table.output, table.imported.sum(axis=1), table.value_added], [[6, 8], [4, 1], [1, 6]])


def test_eurostats_bulk_layout_gives_one_year_of_the_home_country():
    cells = {"A01,CPA_A01": 2, "P3_S14,CPA_A01": 8, "P3,CPA_A01": 8, "A01,B1G": 5, "A01,D1": 4, "A01,D21X31": 0}
    lines = [
        f"MIO_EUR,{flow},{cell},{geo}\t:\t{value * part * size:g} p\t{value * part:g}\n"
        for cell, value in cells.items()
        for flow, part in (("TOTAL", 1), ("IMP", 0.25))
        for geo, size in (("IT", 2), ("FR", 3))
    ]
    content = "unit,stk_flow,induse,prod_na,geo\\time\t2017\t2016\t2010\n" + "".join(lines)
    settings = {"settings": Dataset({"format": 1, "name": "x", "base_year": 2017, "home_country": "IT"})}
    assert check_dataset("use_basic", read_table(content.encode()), settings).content.to_numpy().tolist() == [
        ["A01", "A01", 4e6, 1e6, "2016"],
        ["A01", "households", 16e6, 4e6, "2016"],
        ["value_added", "A01", 10e6, 2.5e6, "2016"],
        ["product_taxes", "A01", 0, 0, "2016"],
    ]


def test_an_empty_year_or_two_different_years_are_refused(reference_data):
    def checked(kind, name, sheet, others):
        path = reference_data / "data/input-output" / name
        return check_dataset(kind, read_table(path, options=ReadOptions(sheet=sheet)), others)

    with pytest.raises(InputError, match="holds no figures"):
        checked("supply", "ITA_Supply.xls", "Data9", {})
    with pytest.raises(InputError, match="of 2015, but the supply table is of 2016"):
        checked("use_basic", "ITA_Use_basic.xls", "Data6", {"supply": checked("supply", "ITA_Supply.xls", "Data7", {})})


def test_germanys_table_gives_the_published_multipliers(reference_data):
    case = reference_data / "cases/io_germany_1995"
    table = symmetric(case / "table.csv").basic
    multipliers = output_multipliers(table, ratio(table.domestic[:, :6], table.output))
    np.testing.assert_allclose(
        multipliers, json.loads((case / "expected.json").read_text())["output_multipliers"], atol=5e-5
    )


def test_an_austrian_table_is_read_as_products_by_industries(reference_data):
    nation = symmetric(reference_data / "data/input-output/austria/AT12.csv")
    assert nation.basic.output[0] == pytest.approx(2705, rel=0.003)
    assert nation.basic.production[0].sum() == pytest.approx(2312, rel=0.003)
    assert "products by industries" in nation.gaps[-1]
