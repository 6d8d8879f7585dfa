"""Open Matrix files: HDF5, with matrices under /data and zone codes under /lookup."""

import io
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from dss.formats.reading.columns import Column, cell_text
from dss.formats.reading.encodings import decode, detect_encoding
from dss.formats.reading.grid import Grid, check_size, check_unpacked_size, refusal
from dss.formats.reading.options import ReadOptions
from models_core.arrays import Floats
from models_core.errors import listing, unknown

if TYPE_CHECKING:
    import h5py

_USUAL_LOOKUPS = ("zone", "zones", "zone_id", "zone_number", "taz", "no")


def read_omx(data: bytes, source: str, options: ReadOptions) -> Grid:
    """A record for each pair of zones, and a column for each matrix. A record's row is its row in the matrix."""
    import h5py

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            return _read(file, source, options)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise refusal(f"the OMX file is damaged or cut short ({error})", source) from None


def _read(file: "h5py.File", source: str, options: ReadOptions) -> Grid:
    matrices = _datasets(file, "data", source)
    if not matrices:
        raise refusal("this HDF5 file is not OMX: it has no matrices under /data", source)
    shape = next(iter(matrices.values())).shape
    for name, matrix in matrices.items():
        if matrix.ndim != 2 or matrix.shape != shape or matrix.dtype.kind not in "fiub":
            raise refusal(f"{name!r} is not a matrix of numbers with the shape of the others", source)
    height, width = shape
    check_size(source, zones=max(shape), rows=height * width, columns=len(matrices))
    check_unpacked_size(source, 8 * height * width * len(matrices))

    notes: list[str] = []
    lookups = {
        name: _codes(lookup, source, options.encoding, notes)
        for name, lookup in _datasets(file, "lookup", source).items()
        if lookup.ndim == 1 and len(lookup) in shape and lookup.dtype.itemsize <= 1024
    }
    if options.lookup is not None and options.lookup not in lookups:
        raise refusal(unknown("lookup", options.lookup, lookups), source)
    if not lookups and len(file.get("lookup", ())):
        raise refusal(f"no lookup fits the matrices, which have {height} rows and {width} columns", source)
    zones = {size: _zones(size, lookups, options.lookup, source, notes) for size in dict.fromkeys(shape)}

    origin, destination = np.repeat(np.arange(height), width), np.tile(np.arange(width), height)
    columns = [Column.of_codes(zones[height], origin), Column.of_codes(zones[width], destination)]
    columns += [Column.of_array(pa.array(_values(name, matrix, notes))) for name, matrix in matrices.items()]
    return Grid(source, "OMX", ("origin", "destination", *matrices), tuple(columns), origin + 1, notes=tuple(notes))


def _datasets(file: "h5py.File", group: str, source: str) -> dict[str, "h5py.Dataset"]:
    import h5py

    def member(parent: h5py.Group, name: str) -> h5py.HLObject:
        # Links and external storage would read other files on this computer.
        item = parent[name] if isinstance(parent.get(name, getlink=True), h5py.HardLink) else None
        if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise refusal(f"{name!r} is a link to data kept elsewhere", source)
        return item

    folder = member(file, group) if group in list(file) else None
    members = {name: member(folder, name) for name in folder} if isinstance(folder, h5py.Group) else {}
    return {name: item for name, item in members.items() if isinstance(item, h5py.Dataset)}


def _codes(lookup: "h5py.Dataset", source: str, encoding: str | None, notes: list[str]) -> list[str]:
    values = lookup[()].tolist()
    if values and isinstance(values[0], bytes):
        if encoding is None:
            encoding, guessed = detect_encoding(b"\n".join(values), source)
            notes += guessed
        values = [decode(value, encoding, source) for value in values]
    return [cell_text(value) for value in values]


def _zones(size: int, lookups: dict[str, list[str]], wanted: str | None, source: str, notes: list[str]) -> list[str]:
    """The codes along one side of the matrices."""
    fitting = {name: codes for name, codes in lookups.items() if len(codes) == size}
    if not fitting:
        notes.append(f"no lookup gives the zone codes, so they are numbered 1 to {size}")
        return [str(number) for number in range(1, size + 1)]
    if wanted is None or wanted not in fitting:
        # A lookup that repeats its codes groups the zones, as into districts, and does not name them.
        distinct = [name for name, codes in fitting.items() if len(set(codes)) == size] or list(fitting)[:1]
        likely = [name for name in distinct if name.lower() in _USUAL_LOOKUPS] or distinct
        if len(likely) > 1:
            raise refusal(
                f"several lookups could hold the zone codes: {listing(likely)}; set the option lookup", source
            )
        wanted = likely[0]
        others = listing([name for name in fitting if name != wanted])
        notes.append(f"zone codes from the lookup {wanted!r}" + (others and f"; the option lookup may choose {others}"))
    if repeated := [code for code, count in Counter(fitting[wanted]).items() if count > 1]:
        raise refusal(f"the lookup {wanted!r} gives one code to several zones: {listing(repeated)}", source)
    return fitting[wanted]


def _values(name: str, matrix: "h5py.Dataset", notes: list[str]) -> Floats:
    stored = matrix[()].ravel()
    values = stored.astype(np.float64)
    marker = np.ravel(matrix.attrs.get("NA", []))
    if marker.size == 1 and marker.dtype.kind in "fiu" and (missing := stored == marker.item()).any():
        values[missing] = np.nan
        notes.append(f"{name} declares {cell_text(marker.item())} to mean missing: {missing.sum():,} cells")
    return values
