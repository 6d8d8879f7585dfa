import csv
import gzip
import io
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dss.formats.reading import delimited
from tests.formats.reading.helpers import read, records, refused, zipped

CLEAN = 'zone,name,tonnes\n001,Forlì,12345.5\nNA,"Zürich, Stadt",1234\n1E5,Liège,-0.25\n'
EXPECTED = [("001", "Forlì", 12345.5), ("NA", "Zürich, Stadt", 1234), ("1E5", "Liège", -0.25)]
GERMAN = "zone;name;tonnes\n001;Forlì;12.345,5\nNA;Zürich, Stadt;1.234\n1E5;Liège;-0,25\n"
TABBED = "zone\tname\ttonnes\n001\tForlì\t12345.5\nNA\tZürich, Stadt\t1234\n1E5\tLiège\t-0.25\n"

AS_PEOPLE_SAVE_IT = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": TABBED.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows code page": GERMAN.encode("cp1252"),
    "accents apart": unicodedata.normalize("NFD", CLEAN),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "bars": TABBED.replace("\t", "|"),
    "decimal commas": GERMAN,
    "declared delimiter": "sep=;\n" + GERMAN,
    "thousands commas": CLEAN.replace("12345.5", '"12,345.5"').replace("1234\n", '"1,234"\n'),
    "thousands spaces": GERMAN.replace("12.345", "12\u00a0345").replace("1.234", "1 234"),
    "thousands apostrophes": CLEAN.replace("12345", "12'345"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "title": "Flows of 2020\n\n" + CLEAN,
    "title with a comma": "Flows, 2020\n\n" + GERMAN,
    "padded title": "Flows;;\n;;\n" + GERMAN,
    "details of the export": "Source:,Survey\nDate:,2020-01-01\n" + CLEAN,
    "groups above the header": "Where,,How much\n" + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\nNA", "\n\n  \n,,\nNA") + ",,\n\n",
    "trailing empty columns": CLEAN.replace("\n", ",,\n"),
    "trailing delimiter under the header only": CLEAN.replace("\n", ",\n").replace("tonnes,", "tonnes"),
    "leading empty column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "padding": CLEAN.replace(",F", " ,\u00a0F").replace('"Zürich, Stadt",', '  "Zürich, Stadt" , '),
    "letter case": CLEAN.replace("zone,name,tonnes", " ZONE ,Name,Tonnes "),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"folder/flows.txt": CLEAN, "__MACOSX/._flows.txt": "x", "README.txt": "Flows"}),
    "gzip in a zip": zipped({"flows.csv.gz": gzip.compress(CLEAN.encode())}),
}


@pytest.mark.parametrize("form", AS_PEOPLE_SAVE_IT)
def test_a_file_reads_the_same_however_it_was_saved(form):
    table = read(AS_PEOPLE_SAVE_IT[form])
    assert table.columns == ("zone", "name", "tonnes")
    assert records(table) == EXPECTED


def test_rows_are_those_an_editor_shows():
    table = read('Title\n\nzone,name,gdp\nA,"two\nlines",1\n\nB,b,2\n,,\nC,c,x\n')
    assert table.rows.tolist() == [4, 7, 9]
    assert table.notes == ("1 line above the header in row 3 skipped",)
    assert [(problem.file, problem.row, problem.column) for problem in table.numbers("gdp")[1]] == [("t", 9, "gdp")]


CELLS = st.text('ab1 ,;"\né', max_size=6).map(str.strip)


@given(
    rows=st.lists(st.lists(CELLS, min_size=3, max_size=3) | st.just([]), max_size=30),
    delimiter=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block_bytes=st.sampled_from([24, 100, 2**20]),
)
def test_what_python_writes_reads_back_across_blocks(rows, delimiter, quoting, block_bytes):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerow(["zone", "a", "b"])
    expected = []
    for row in rows:
        if any(row):
            expected.append((text.getvalue().count("\n") + 1, *row))
        writer.writerow(row)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
        table = read(text.getvalue(), delimiter=delimiter, header_row=1)
    assert list(zip(table.rows, *map(table.text, table.columns), strict=True)) == expected


def test_a_padded_quote_inside_a_cell_is_kept():
    assert records(read('name,gdp\n"say ""a"" , then b",1\n "x" ,2\n')) == [('say "a" , then b', 1), ("x", 2)]


def test_every_ragged_row_is_named():
    problems = refused("zone,gdp,population\nA,1,2\nB,1\nC,1,2\nD,1,5,2\nE,1,2\nF,1,2\n")
    assert [(problem.row, problem.cause[:7]) for problem in problems] == [(3, "2 cells"), (5, "4 cells")]


@pytest.mark.parametrize(
    "content",
    ["zone,gdp\nA,1,5\nB,2,5\nC,3,5\n", "zone,gdp,\nA,1,5\nB,2,5\n", "gdp\n1,5\n2,5\n3,5\n", "a,b\nx,y,z\nx,y,z\n"],
)
def test_rows_wider_than_the_header_never_displace_it(content):
    assert refused(content)[0].row == 2


@pytest.mark.parametrize("content", ['zone,name\nA,"Rome\nB,Milan\n', 'zone,name\nA,"Rome\nB,"Milan"\nC,Bari\n'])
def test_a_stray_quote_does_not_swallow_rows(content):
    (problem,) = refused(content)
    assert problem.row == 2
    assert "quote" in problem.cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\n ,\n", "empty"),
        (bytes(range(256)) * 4, "not text"),
        (b"zone,gdp\n" + b"A,1\n" * 5000 + bytes(4096), "damaged"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (b"<!DOCTYPE html><html>Sign in</html>", "web page"),
        (b"%PDF-1.7 ...", "PDF"),
        (b"zone,GDP,gdp \nA,1,2\n", "2 columns have this name"),
        (b"A,B,12.5\nA,C,3\n", "add a header"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "a.csv, b.csv; set the option member"),
        (zipped({}), "no table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_with_its_cause(content, cause):
    assert cause in refused(content)[0].cause


def test_a_header_alone_is_an_empty_table():
    table = read("zone,gdp\n")
    assert (len(table), table.columns, list(table.text("zone")), records(table)) == (0, ("zone", "gdp"), [], [])
    assert table.numbers("gdp")[0].shape == (0,)


def test_an_index_with_no_heading_is_kept():
    table = read(",gdp\nA,1\nB,2\nC,3\n")
    assert table.columns == ("column 1", "gdp")
    assert records(table) == [("A", 1), ("B", 2), ("C", 3)]


def test_details_above_a_table_of_two_columns_are_skipped():
    assert records(read("Source,Survey\nUnit,EUR\n\nzone,gdp\nA,1\nB,2\n")) == [("A", 1), ("B", 2)]


def test_a_blank_row_under_the_header_loses_nothing():
    assert records(read("zone,gdp\n\nA,n/a\nB,2\n")) == [("A", None), ("B", 2)]


def test_options_settle_the_header_and_the_end():
    content = "a,b\nzone,gdp\nA,1\nB,2\nTotal,3\nSource: survey\n"
    assert records(read(content, header_row=2, last_row=4)) == [("A", 1), ("B", 2)]
    assert "row 5 looks like a total" in read(content, header_row=2, last_row=5).notes[0]
    assert "last_row" in refused(content, header_row=2)[0].cause
    assert "empty row" in refused(content, header_row=9)[0].cause


def test_the_member_option_picks_a_file_and_messages_name_it():
    table = read(zipped({"a.csv": CLEAN, "in/b.csv": "zone,gdp\nA,7\n"}), member="b.csv")
    assert (table.source, records(table)) == ("t/in/b.csv", [("A", 7)])
    assert "did you mean 'a.csv'" in refused(zipped({"a.csv": CLEAN}), member="a.cvs")[0].cause


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Côte d\u2019Ivoire", "Curaçao", "Île-de-France", "Thüringen"], "cp1252"),
        (["Łódzkie", "Małopolskie", "Śląskie", "Świętokrzyskie", "Dolnośląskie"], "cp1250"),
        (["Северозападен", "Югоизточен", "София столица", "Пловдив", "Благоевград"], "cp1251"),
    ],
)
def test_a_code_page_is_guessed_and_said_to_be_a_guess(names, encoding):
    table = read("".join(f"{name},1\n" for name in names).join(["name,gdp\n", ""]).encode(encoding))
    assert list(table.text("name")) == names
    assert f"{encoding} is a guess" in table.notes[0]


def test_a_stated_encoding_is_obeyed_without_a_note():
    table = read("name,gdp\nStředočeský,1\n".encode("cp1250"), encoding="cp1250")
    assert (records(table), table.notes) == ([("Středočeský", 1)], ())


def test_a_stray_byte_in_utf8_is_named_by_its_row():
    (problem,) = refused("name,gdp\nZürich,1\nLiège,2\n".encode() + "Forlì,3\n".encode("cp1252"))
    assert problem.row == 4
    assert "0xEC" in problem.cause
