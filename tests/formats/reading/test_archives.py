import gzip
import io
import stat
import struct
import zipfile

import numpy as np
import pytest

from dss.formats import limits
from dss.formats.archives import read_zip
from models_core.errors import InputError
from tests.formats.reading.helpers import omx, parquet, read, refused, workbook, zipped

FLAGS_OFFSET, SIZE_OFFSET = 8, 24
TABLE = "zone,x\n" + "A,1\n" * 3


def with_directory_field(content, offset, layout, value):
    changed = bytearray(content)
    struct.pack_into(layout, changed, content.rindex(b"PK\x01\x02") + offset, value)
    return bytes(changed)


def test_a_zip_gives_its_files_without_folders_or_hidden_ones(tmp_path):
    files = {
        "study/": "",
        "./study/zones.csv": "a",
        "study/.DS_Store": "",
        "__MACOSX/study/zones.csv": "",
        ".git/x": "",
    }
    (tmp_path / "s.zip").write_bytes(zipped(files))
    assert dict(read_zip(tmp_path / "s.zip", "s.zip")) == {"study/zones.csv": b"a"}


@pytest.mark.parametrize("path", ["../x.csv", "a/../../x.csv", "/etc/x.csv", "a\\..\\x.csv", "C:/x.csv", "C:x.csv"])
def test_an_entry_cannot_leave_its_folder(path):
    entry = zipfile.ZipInfo()
    entry.filename = path  # the constructor would mend a backslash on Windows
    with pytest.raises(InputError, match="could leave its folder"):
        read_zip(zipped({entry: "a"}), "s.zip")


def test_links_passwords_duplicates_odd_packing_and_damage_are_refused():
    link = zipfile.ZipInfo("zones.csv")
    link.external_attr = stat.S_IFLNK << 16
    for content, cause in [
        (zipped({link: "elsewhere"}), "link"),
        (with_directory_field(zipped({"a": "a"}), FLAGS_OFFSET, "<H", 1), "encrypted"),
        (zipped({"a": "1", "./a": "2"}), "twice"),
        (zipped({"a": "1"}, zipfile.ZIP_BZIP2), "unusual method"),
        (zipped({"a": "a"})[:-10], "damaged"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_zip(content, "s.zip")


def test_an_entry_that_understates_its_size_is_refused():
    files = read_zip(with_directory_field(zipped({"a": bytes(10**6)}), SIZE_OFFSET, "<I", 10), "s.zip")
    assert "a" in files
    with pytest.raises(InputError, match="damaged"):
        files["a"]


def test_a_workbook_that_understates_its_size_is_refused():
    content = io.BytesIO(workbook({"Sheet": [["zone", "x"]]}))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(".hidden", bytes(10**6))
    assert "damaged" in refused(with_directory_field(content.getvalue(), SIZE_OFFSET, "<I", 10))[0].cause


def test_too_many_entries_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_ENTRIES", 2)
    for count in (3, 30):
        with pytest.raises(InputError, match="more entries than the limit of 2"):
            read_zip(zipped(dict.fromkeys(map(str, range(count)), "")), "s.zip")


@pytest.mark.parametrize(
    ("limit", "value", "content", "words"),
    [
        ("MAX_UPLOAD_BYTES", 10, TABLE, "the limit is 10 bytes"),
        ("MAX_UNPACKED_BYTES", 10, gzip.compress(TABLE.encode()), "limit of 10 bytes"),
        ("MAX_UNPACKED_BYTES", 10, zipped({"a": TABLE}), "limit of 10 bytes"),
        ("MAX_UNPACKED_BYTES", 10, workbook({"Sheet": [["a", "b"]]}), "limit of 10 bytes"),
        ("MAX_UNPACKED_BYTES", 10, parquet(x=[1, 2, 3]), "limit of 10 bytes"),
        ("MAX_UNPACKED_BYTES", 10, omx({"x": np.eye(2)}, {}), "limit of 10 bytes"),
        ("BYTES_FREE_OF_PACKING_RATIO", 10, gzip.compress(b"a\n" * 10**6), "for a file of its size"),
        ("MAX_ROWS", 2, TABLE, "more rows than the limit of 2"),
        ("MAX_ROWS", 2, parquet(x=[1, 2, 3]), "more rows"),
        ("MAX_ROWS", 3, ",A,B\nA,1,2\nB,3,4\n", "more rows"),
        ("MAX_COLUMNS", 1, TABLE, "more columns than the limit of 1"),
        ("MAX_ZONES", 1, ",A,B\nA,1,2\nB,3,4\n", "more zones than the limit of 1"),
        ("MAX_ZONES", 1, omx({"x": np.eye(2)}, {}), "more zones"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_each_limit_is_stated_when_it_is_passed(monkeypatch, limit, value, content, words):
    monkeypatch.setattr(limits, limit, value)
    assert words in refused(content)[0].cause


def test_a_table_at_the_limit_loads(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert len(read(TABLE)) == 3


def test_archives_cannot_be_nested_without_end():
    content = TABLE.encode()
    for _ in range(6):
        content = gzip.compress(content)
    assert "too many archives" in refused(content)[0].cause
