import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from dss.formats.reading import ReadOptions, Table, read_table
from models_core.errors import InputError
from tests.formats.reading.helpers import clean_numbers, read


def test_text_merges_spellings_that_differ_by_padding_and_drops_unused_codes():
    table = read("zone,gdp\nB,1\n A,2\nA ,3\n,4\nC,5\n")
    assert list(table.text("zone")) == ["B", "A", "A", "", "C"]
    assert list(table.take([4, 1]).text("zone").categories) == ["A", "C"]


@pytest.mark.parametrize("count", [127, 128, 129, 33_000])
def test_text_holds_any_number_of_codes(count):
    codes = [f"Z{number}" for number in range(count)]
    assert list(read("zone\n" + "\n".join(codes)).text("zone")) == codes


def test_a_subset_keeps_its_rows():
    table = read("zone,gdp\nA,1\n\nB,x\nC,3\n")
    assert table.take([2, 1]).rows.tolist() == table.take(np.array([False, True, True])).rows.tolist()[::-1] == [5, 4]
    assert table.take([1]).numbers("gdp")[1][0].row == 4
    assert len(table.take([])) == len(table.take([]).text("zone")) == len(table.take([]).to_frame()) == 0


def test_a_frame_is_wrapped():
    frame = pd.DataFrame(
        {
            "Zone": pd.Categorical(["NA", None, "001"], categories=["unused", "001", "NA"]),
            "x": [20.0, np.nan, 0.1],
            "typed": ["1.234", None, "oops"],
            "mixed": [1.5, "2", None],
            "levels": pd.Categorical([10, 20, 10]),
        }
    )
    table = Table.from_frame(frame, "edited")
    assert list(table.text("zone")) == ["NA", "", "001"]
    assert list(table.text("x")) == ["20", "", "0.1"]
    assert list(table.text("levels")) == ["10", "20", "10"]
    assert clean_numbers(table, "mixed")[:2] == [1.5, 2]
    values, (problem,) = table.numbers("typed")
    assert (values[0], problem.file, problem.row) == (1.234, "edited", 4)
    assert Table.from_frame(frame, "edited", rows=[7, 8, 9]).numbers("typed")[1][0].row == 9


def test_numbers_may_be_changed_without_changing_the_table():
    table = Table.from_frame(pd.DataFrame({"x": [1.0]}), "edited")
    table.numbers("x")[0][0] = 5
    assert clean_numbers(table, "x") == [1]


def test_an_unknown_column_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'tonnes'"):
        read("zone,tonnes\nA,1\n").numbers("tons")


def test_a_path_is_known_by_its_content_and_named_by_its_name(tmp_path):
    (tmp_path / "flows.xlsx").write_text("zone,gdp\nA,1\n")
    table = read_table(tmp_path / "flows.xlsx")
    assert (table.source, table.format) == ("flows.xlsx", "CSV")
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="cannot be opened"):
        read_table(tmp_path)


@pytest.mark.parametrize(
    "options", [{"encoding": "klingon"}, {"encoding": "zlib"}, {"delimiter": ";;"}, {"header_row": 0}, {"sep": ";"}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


def test_options_may_be_typed_as_people_would():
    assert ReadOptions(delimiter="tab", sheet=2016) == ReadOptions(delimiter="\t", sheet="2016")
