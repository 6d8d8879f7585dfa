import io
import zipfile

import h5py
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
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


def omx(matrices, lookups, **attributes):
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        for name, values in matrices.items():
            file[f"data/{name}"] = values
            if attributes:
                file[f"data/{name}"].attrs.update(attributes)
        for name, codes in lookups.items():
            file[f"lookup/{name}"] = codes
    return content.getvalue()


def parquet(**columns):
    content = io.BytesIO()
    pq.write_table(pa.table(columns), content, row_group_size=3)
    return content.getvalue()
