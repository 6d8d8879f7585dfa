import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dss.formats import limits
from tests.formats.reading.helpers import clean_numbers, read, records, refused

FLOATS = st.lists(st.floats(allow_nan=False), min_size=1, max_size=20)


def column_of(cells, delimiter=";", **options):
    return read(f"zone{delimiter}x\n" + "".join(f'A{delimiter}"{cell}"\n' for cell in cells), **options)


@given(FLOATS)
def test_floats_read_back_exactly(values):
    assert clean_numbers(column_of(map(repr, values), ","), "x") == values


@given(FLOATS)
def test_floats_with_decimal_commas_read_back_exactly(values):
    cells = [repr(value).replace(".", ",") for value in [0.5, *values]]
    assert clean_numbers(column_of(cells), "x") == [0.5, *values]


@given(st.lists(st.from_regex(r"[0-9]{1,25}\.[0-9]{1,25}(e-?[0-9]{1,2})?", fullmatch=True), min_size=1, max_size=20))
def test_long_decimals_are_rounded_as_python_rounds_them(cells):
    assert clean_numbers(column_of(cells, ","), "x") == [float(cell) for cell in cells]


@given(
    st.lists(st.integers(-(10**15), 10**15), min_size=1, max_size=10),
    st.sampled_from([",.", ".,", " ,", "\u202f,", "'."]),
)
def test_thousands_separators_change_nothing(cents, marks):
    cells = [f"{value / 100:,.2f}".translate(str.maketrans(",.", marks)) for value in cents]
    assert clean_numbers(column_of(cells), "x") == [value / 100 for value in cents]


@pytest.mark.parametrize(("cell", "delimiter"), [("1.234", ";"), ("1,234", ";"), ("1,234", ","), ("1.234", "\t")])
def test_an_ambiguous_number_names_its_row_and_the_option_that_settles_it(cell, delimiter):
    values, (problem,) = column_of(["7", cell], delimiter).numbers("x")
    assert math.isnan(values[1])
    assert (problem.row, problem.column) == (3, "x")
    assert "ambiguous" in problem.cause
    assert "option decimal" in problem.cause
    for mark in ".,":
        assert clean_numbers(column_of([cell], delimiter, decimal=mark), "x") == [1.234 if mark in cell else 1234]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("zone,x\nA,1.234\n", 1.234),
        ("zone;x\nA;0.234\n", 0.234),
        ("zone;x\nA;1234,567\n", 1234.567),
        ("zone;x;y\nA;1.234;0,5\n", 1234),
        ("zone;x;y\nA;1.234;0.5\n", 1.234),
        ("zone;x;y\nA;1,234;0,5\n", 1.234),
        ("zone;x\nA;1.234\nB;1.234.567\n", 1234),
        ('zone,x,y\nA,"1,234",0.5\n', 1234),
        ('zone,x\nA,"1,234"\nB,"1,234,567"\n', 1234),
        ('zone,x\nA,"1,234"\nB,"1,5"\n', 1.234),
        ("zone;x;lon\nA;1,5;12.5\n", 1.5),
    ],
)
def test_evidence_anywhere_in_the_file_settles_a_number(content, expected):
    assert clean_numbers(read(content), "x")[0] == expected


@pytest.mark.parametrize(
    "content",
    [
        "commodity;x\n1.1;1.234\n",  # codes are no evidence
        "class;x\n01.1;1.234\n10.2;5\n",
        "day;x\n31.01.2024;1.234\n",
        "a;b;x\n0.5;0,5;1.234\n",  # nor is evidence that conflicts
        "a;b;x\n0.5;1.234.567;1.234\n",
        'a,x\n"0,5",1.234\n',
        'a,x\nA,1.234\nB,2.345\nC,"2,5"\n',
    ],
)
def test_false_or_conflicting_evidence_settles_nothing(content):
    assert "ambiguous" in read(content).numbers("x")[1][0].cause


def test_a_subset_keeps_the_evidence_of_the_whole_file():
    assert clean_numbers(column_of(["1.234", "0,5"]).take([0]), "x") == [1234]


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    "cell",
    ["15.027.999.999.999.900", "1.234.567", "2,5", "1,23,4", "12 34", "5 t", "12%", "(7)", "-", "1e999", "nan(1)"],
)
def test_a_bad_cell_is_refused_with_its_row(cell, delimiter):
    values, (problem,) = column_of(["0.5", cell, "2.25"], delimiter).numbers("x")
    assert (values[0], values[2], problem.row) == (0.5, 2.25, 3)
    assert math.isnan(values[1])
    assert repr(cell) in problem.cause


@pytest.mark.parametrize("options", [{}, {"decimal": ","}, {"decimal": "."}])
@pytest.mark.parametrize("cell", ["15.027.999.999.999.900", "1.502.799.999.999.990"])
def test_a_number_damaged_by_a_spreadsheet_is_never_guessed(cell, options):
    (problem,) = refused(f"edge;length\n1;{cell}\n", **options)
    assert (problem.row, problem.column) == (2, "length")
    assert "lost its decimal mark" in problem.cause


@pytest.mark.parametrize("delimiter", ",;")
def test_missing_and_infinite_cells_are_not_problems(delimiter):
    values = clean_numbers(column_of(["inf", "-Infinity", "0", "", "NaN", ":", "NA", "n/a", ".."], delimiter), "x")
    assert values[:3] == [math.inf, -math.inf, 0]
    assert all(map(math.isnan, values[3:]))


def test_problems_are_capped_and_the_rest_counted(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PROBLEMS_PER_CHECK", 2)
    problems = column_of("abcde").numbers("x")[1]
    assert [problem.row for problem in problems] == [2, 3, None]
    assert problems[-1].cause.startswith("3 more")


def test_columns_of_codes_print_as_text_and_quantities_as_numbers():
    table = read("zone,a,b,c,d,e\n20,001,1E5,1,12345678901234567,1.50\n30,2,7,X,1,NA\n")
    assert records(table) == [("20", "001", "1E5", "1", "12345678901234567", 1.5), ("30", "2", "7", "X", "1", None)]


def test_a_word_among_quantities_is_refused_unless_the_column_is_declared_text():
    content = "k,level\nA,1.1\nB,1.10\nC,other\n"
    assert [problem.row for problem in refused(content)] == [4]
    assert [level for _, level in records(read(content, text_columns="Level"))] == ["1.1", "1.10", "other"]
    assert read(content).to_frame(strict=False)["level"].tolist() == ["1.1", "1.10", "other"]
