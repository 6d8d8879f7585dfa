import io
import zipfile

import openpyxl
import pytest

from dss.formats.reading import ReadOptions, read_table
from models_core.errors import InputError


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, "t", ReadOptions(**options))


def refused(content, **options):
    """The problems for which the content is refused, at reading or at printing."""
    with pytest.raises(InputError) as caught:
        read(content, **options).to_frame()
    return caught.value.problems


def records(table):
    frame = table.to_frame().astype(object)
    return [tuple(record) for record in frame.where(frame.notna(), None).to_numpy().tolist()]


def clean_numbers(table, column):
    values, problems = table.numbers(column)
    assert problems == []
    return values.tolist()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return content.getvalue()


def workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
