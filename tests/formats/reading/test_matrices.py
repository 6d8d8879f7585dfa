import h5py
import numpy as np
import openmatrix
import pandas as pd
import pytest

from dss.formats.reading import read_table
from tests.formats.reading.helpers import clean_numbers, omx, read, records, refused, workbook

PAIRS = [("NA", "NA", 0), ("NA", "b", 1.5), ("b", "NA", 2), ("b", "b", None)]


@pytest.mark.parametrize(
    "content",
    [
        ",NA,b\nNA,0,1.5\nb,2,\n",
        "Tonnes\n\nfrom\\to;na;B\nNA;0;1,5\nb;2;\n",
        "origin,b,NA\nNA,1.5,0\nb,,2\n",
        "origin,NA,b,Total\nNA,0,1.5,1.5\nb,2,,2\nTotal,2,1.5,3.5\n",
        workbook({"Sheet": [[None, "NA", "b"], ["NA", 0, 1.5], ["b", "2"]]}),
        pd.DataFrame([[0, 1.5], [2, None]], index=["NA", "b"], columns=["NA", "b"]).to_parquet(),
    ],
    ids=["bare", "title", "other order", "totals", "xlsx", "Parquet"],
)
def test_a_square_matrix_comes_out_long(content):
    table = read(content)
    assert table.columns == ("origin", "destination", "value")
    assert sorted(records(table), key=lambda record: record[:2]) == PAIRS


def test_numbered_zones_under_a_title_are_codes():
    table = read("Flows, 2020\n,10,20,30,40,50\n" + "".join(f"{zone},1,2,3,4,{zone}\n" for zone in range(10, 60, 10)))
    assert records(table)[9] == ("20", "50", 20)


def test_a_bad_cell_of_a_matrix_is_named_by_its_row_and_its_destination():
    (problem,) = refused(",A,B\nA,1,2\nB,3,x\n")
    assert (problem.row, problem.column) == (3, "B")


def test_the_layout_option_decides_where_detection_cannot():
    rectangle = "origin,X,Y\nA,1,2\nB,3,4\n"
    assert read(rectangle).columns == ("origin", "x", "y")
    assert records(read(rectangle, layout="square")) == [("A", "X", 1), ("A", "Y", 2), ("B", "X", 3), ("B", "Y", 4)]
    assert read("zone,A,B\nA,1,2\nB,3,4\n", layout="long").columns == ("zone", "a", "b")


@pytest.mark.parametrize(
    ("content", "cause"),
    [("o,A,B\nA,1,2\nA,3,4\n", "repeats these origins: A"), ("o,A,B\nA,1,2\n,3,4\n", "no origin"), ("o\nA\n", "needs")],
)
def test_a_matrix_needs_a_code_for_each_row_once(content, cause):
    assert cause in refused(content, layout="square")[0].cause


def test_omx_written_by_openmatrix_keeps_its_lookup(tmp_path):
    time = np.arange(9.0).reshape(3, 3)
    with openmatrix.open_file(str(tmp_path / "skims.omx"), "w") as file:
        file["Time"], file["cost"] = time, (10 * time).astype(np.int32)
        file.create_mapping("taz", [9, 1, 5])
    table = read_table(tmp_path / "skims.omx")
    assert table.columns == ("origin", "destination", "time", "cost")
    assert records(table)[:4] == [("9", "9", 0, 0), ("9", "1", 1, 10), ("9", "5", 2, 20), ("1", "9", 3, 30)]


def test_omx_codes_stored_as_bytes_are_decoded():
    content = omx({"value": [[0, 1.5], [2, np.nan]]}, {"codes": np.array([b"NA", b"b "]), "district": [1, 1]})
    assert records(read(content)) == PAIRS
    assert "several zones" in refused(content, lookup="district")[0].cause


def test_rival_lookups_are_never_chosen_between():
    content = omx({"x": np.eye(2)}, {"old": [1, 2], "new": ["Forlì", "001"]})
    assert "new, old; set the option lookup" in refused(content)[0].cause
    assert list(read(content, lookup="new").text("destination")) == ["Forlì", "001"] * 2
    assert "did you mean 'new'" in refused(content, lookup="neww")[0].cause


def test_omx_without_a_lookup_is_numbered_from_one_and_says_so():
    table = read(omx({"x": [[1, 2, 3], [4, 5, 6]]}, {}))
    assert records(table)[3] == ("2", "1", 4)
    assert "numbered 1 to 2" in table.notes[0]


def test_the_declared_missing_value_of_omx_is_missing():
    values = clean_numbers(read(omx({"x": [[1, -1], [0, np.inf]]}, {"zone": [1, 2]}, NA=-1)), "x")
    np.testing.assert_array_equal(values, [1, np.nan, 0, np.inf])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (omx({}, {"zone": [1]}), "not OMX"),
        (omx({"a": np.eye(2), "b": np.eye(3)}, {}), "shape"),
        (omx({"a": np.eye(2)}, {"zone": [1, 2, 3]}), "no lookup fits"),
        (omx({"a": h5py.ExternalLink("other.omx", "/data/a")}, {}), "kept elsewhere"),
        (omx({"a": np.eye(2)}, {})[:900], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faulty_omx_is_refused(content, cause):
    assert cause in refused(content)[0].cause
