import gzip
import json
import random
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyogrio import raw

from models_core.errors import InputError
from tests.formats.reading.helpers import clean_numbers, omx, parquet, read, records, refused, workbook, zipped

ZONES = [("001", "Łódź", 1.234, 20), ("NA", "", None, -3)]


def write_zones(path, **options):
    """With GDAL, which shares no code with the dbf reader."""
    points = shapely.to_wkb(shapely.points([[0, 0], [1, 1]]))
    fields = [np.array(["001", "NA"], object), np.array(["Łódź", None], object), np.array([1.234, np.nan])]
    names = ["ZONE", "name", "gdp", "rank"]
    raw.write(path, points, [*fields, np.array([20, -3])], names, geometry_type="Point", crs="EPSG:4326", **options)
    return path


@given(st.lists(st.tuples(st.sampled_from(["NA", "001", "1E5", None]), st.floats()), min_size=1, max_size=10))
def test_parquet_reads_back_equal(rows):
    zones, values = zip(*rows, strict=True)
    table = read(parquet(Zone=pa.array(zones, pa.string()), x=values))
    assert list(table.text("zone")) == [zone or "" for zone in zones]
    np.testing.assert_array_equal(clean_numbers(table, "x"), values)


def test_parquet_types_give_text_and_numbers():
    table = read(parquet(a=[20.0, 1e15], b=[2**60 + 1, None], c=[Decimal("0.1"), Decimal("4.35")], d=["1.234", "x"]))
    assert list(table.text("a")) == ["20", "1000000000000000"]
    assert list(table.text("b")) == [str(2**60 + 1), ""]
    assert clean_numbers(table, "c") == [0.1, 4.35]
    values, (problem,) = table.numbers("d")
    assert (values[0], problem.row) == (1.234, 3)


@pytest.mark.parametrize(("name", "kind"), [("z.geojson", "GeoJSON"), ("z.gpkg", "GeoPackage"), ("z.shp", "dbf")])
def test_shapes_give_their_attributes(tmp_path, name, kind):
    path = write_zones(tmp_path / name)
    table = read(path.with_suffix(".dbf") if kind == "dbf" else path)
    assert (table.format, table.columns, records(table)) == (kind, ("zone", "name", "gdp", "rank"), ZONES)


def test_a_zipped_shapefile_is_read_in_the_encoding_it_states(tmp_path):
    write_zones(tmp_path / "z.shp", encoding="cp1250")
    table = read(zipped({path.name: path.read_bytes() for path in tmp_path.iterdir()}))
    assert records(table) == ZONES
    assert not any("guess" in note for note in table.notes)


def test_a_layer_of_a_geopackage_can_be_chosen(tmp_path):
    write_zones(tmp_path / "z.gpkg", layer="first")
    path = write_zones(tmp_path / "z.gpkg", layer="second")
    assert "second" in read(path).notes[0]
    assert records(read(path, sheet="second")) == ZONES
    assert "unknown layer" in refused(path, sheet="third")[0].cause


def test_faults_in_a_dbf_are_not_read_past(tmp_path):
    content = write_zones(tmp_path / "z.shp").with_suffix(".dbf").read_bytes()
    assert "cut short" in refused(content[:-20])[0].cause
    assert read(content.replace(b"1.234", b"1.2x4")).numbers("gdp")[1][0].row == 2
    deleted = read(content.replace(b" 001", b"*001"))
    assert (records(deleted), deleted.rows.tolist()) == (ZONES[1:], [3])


def test_json_records_may_lack_fields():
    assert records(read(json.dumps([{"zone": "001", "x": 1}, {"zone": "B"}]))) == [("001", 1), ("B", None)]


@pytest.mark.parametrize("content", ['{"a": 1}', '{"a": [', "[[1, 2]]", '{"type": "FeatureCollection"}', "[]"])
def test_other_json_is_refused(content):
    (problem,) = refused(content)
    assert "JSON" in problem.cause or "no columns" in problem.cause


@pytest.mark.parametrize("kind", ["csv", "gzip", "zip", "xlsx", "parquet", "dbf", "omx"])
def test_damage_gives_a_table_or_a_message_and_never_a_crash(tmp_path, kind):
    text = b'zone;name;x\nA;"a;b";1,5\nB;b;2\n'
    content = {
        "csv": lambda: text,
        "gzip": lambda: gzip.compress(text, mtime=0),
        "zip": lambda: zipped({"a.csv": text}),
        "xlsx": lambda: workbook({"Sheet": [["zone", "x"], ["A", 1]]}),
        "parquet": lambda: parquet(zone=["A", "B"], x=[1.5, 2]),
        "dbf": lambda: write_zones(tmp_path / "z.shp").with_suffix(".dbf").read_bytes(),
        "omx": lambda: omx({"x": np.eye(2)}, {"zone": [1, 2]}),
    }[kind]()
    generator = random.Random(1)
    messages = []
    for trial in range(40):
        damaged = bytearray(content)
        damaged[generator.randrange(len(content))] = generator.randrange(256)
        try:
            read(bytes(damaged[: generator.randrange(len(content))] if trial % 4 == 0 else damaged)).to_frame()
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all(message.startswith("t") for message in messages)
