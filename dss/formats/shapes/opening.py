"""Tell a format of shapes by its content, and find its layers.

Each format has its own parser, which sees only bytes. Nothing in an upload can name a driver, a file or an address.
"""

import gzip
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from dss.formats.archives import read_bytes, read_gzip, read_zip
from dss.formats.limits import size_in_words
from dss.formats.shapes.geojson import read_geojson
from dss.formats.shapes.geopackage import geopackage_layers
from dss.formats.shapes.layer import Layer, Layers, refusal

MAX_SHAPES_BYTES = 256 * 2**20
"""Of one unpacked file. Parsed GeoJSON takes some ten times its size in memory."""

_HEAD_BYTES = 65_536
_ZIP, _GZIP, _SQLITE, _SHP = b"PK\x03\x04", b"\x1f\x8b", b"SQLite format 3\0", b"\0\0\x27\x0a"
_JSON_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*\{")
_GEOJSON_MARK = re.compile(rb'"type"\s*:\s*"(Feature|FeatureCollection|Topology)"|"features"\s*:\s*\[')
_LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json")
SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_UNPACKING_ERRORS = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)
_FORMATS = "GeoJSON, a GeoPackage or a zipped shapefile"


def is_shapes(data: bytes | Path) -> bool:
    """Whether this is a file for `read_shapes`, judged from its first bytes or those of its entries."""
    try:
        with data.open("rb") if isinstance(data, Path) else BytesIO(data) as stream:
            head = stream.read(_HEAD_BYTES)
            stream.seek(0)
            if head.startswith(_ZIP):
                return _zip_holds_shapes(stream)
            if head.startswith(_GZIP):
                with gzip.open(stream) as unpacked:
                    head = unpacked.read(_HEAD_BYTES)
    except _UNPACKING_ERRORS:
        return False
    return starts_like_shapes(head)


def open_layers(data: bytes | Path, file: str) -> Layers:
    """At least one layer."""
    data = _check_size(read_bytes(data, file), file)
    if data.startswith(_GZIP):
        data = _check_size(read_gzip(data, file), file)
    layers = entry_layers(read_zip(data, file), file) if data.startswith(_ZIP) else _plain_layers(data, file, file)
    if not layers:
        raise refusal(file, f"it holds no layer of shapes; shapes are read from {_FORMATS}")
    return layers


def starts_like_shapes(head: bytes) -> bool:
    if head.startswith((_SQLITE, _SHP)):
        return True
    text = head.replace(b"\0", b"")  # enough to see through UTF-16
    return bool(_JSON_START.match(text) and _GEOJSON_MARK.search(text))


def may_be_layer(entry: str) -> bool:
    return PurePosixPath(entry).suffix.lower() in _LAYER_SUFFIXES


def _zip_holds_shapes(stream: BinaryIO) -> bool:
    with zipfile.ZipFile(stream) as archive:
        if any(PurePosixPath(entry).name == "study.toml" for entry in archive.namelist()):
            return False
        for entry in archive.infolist():
            # zipfile unpacks the other methods without a bound on memory.
            if not may_be_layer(entry.filename) or entry.compress_type not in (
                zipfile.ZIP_STORED,
                zipfile.ZIP_DEFLATED,
            ):
                continue
            with archive.open(entry) as member:
                if starts_like_shapes(member.read(_HEAD_BYTES)):
                    return True
    return False


def _check_size(data: bytes, file: str) -> bytes:
    if len(data) > MAX_SHAPES_BYTES:
        raise refusal(file, f"shapes may take {size_in_words(MAX_SHAPES_BYTES)} at most; use a coarser scale")
    return data


def _plain_layers(data: bytes, entry: str, file: str) -> Layers:
    if data.startswith(_SQLITE):
        return geopackage_layers(data, file)
    if data.startswith(_SHP):
        raise refusal(file, "a shapefile has several parts; zip the .shp together with its .dbf, .shx and .prj")
    if _JSON_START.match(data[:_HEAD_BYTES].replace(b"\0", b"")):
        return {PurePosixPath(entry).stem or "zones": partial(read_geojson, data, file)}
    raise refusal(file, f"this is not {_FORMATS}")


def entry_layers(entries: Mapping[str, bytes], file: str) -> Layers:
    """The layers among the files of a zip or a folder."""
    found: list[tuple[str, str, Callable[[], Layer]]] = []
    for entry in filter(may_be_layer, entries):
        path, place = PurePosixPath(entry), f"{file}: {entry}"
        data = _check_size(entries[entry], place)
        if data.startswith(_SHP):
            found.append((entry, path.stem, partial(_read_zipped_shapefile, entries, path, place)))
        elif starts_like_shapes(data[:_HEAD_BYTES]):
            found += [(entry, name, read) for name, read in _plain_layers(data, entry, place).items()]
    names = [name for _, name, _ in found]
    return {name if names.count(name) == 1 else f"{entry}:{name}": read for entry, name, read in found}


def _read_zipped_shapefile(entries: Mapping[str, bytes], path: PurePosixPath, place: str) -> Layer:
    from dss.formats.shapes.esri import read_shapefile

    by_folded = {str(PurePosixPath(entry)).lower(): entry for entry in entries}
    wanted = {suffix: str(path.with_suffix(suffix)).lower() for suffix in SHAPEFILE_SUFFIXES}
    parts = {
        suffix: _check_size(entries[by_folded[name]], place) for suffix, name in wanted.items() if name in by_folded
    }
    return read_shapefile(parts, place)
