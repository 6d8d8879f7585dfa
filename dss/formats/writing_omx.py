"""Write a matrix as Open Matrix (OMX 0.2): square arrays in an HDF5 file, with a lookup of zone codes."""

import re
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any, BinaryIO

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.errors import InputError
from models_core.matrix import Matrix

_CELLS_PER_CHUNK = 65_536
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,8}")


def write_omx(matrix: Matrix, target: BinaryIO) -> None:
    """One array for each measure, commodity and mode, named after them and carrying them as attributes."""
    import h5py

    size = len(matrix.zones)
    if not size:
        raise InputError("a matrix with no zones cannot be written as OMX")
    taken: set[str] = set()
    with h5py.File(target, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["OMX_CREATED_WITH"] = np.bytes_("Freightcast")
        file.attrs["SHAPE"] = np.array([size, size], dtype=np.int32)
        file.create_group("lookup").create_dataset("zone", data=_lookup(matrix.zones))
        data = file.create_group("data", track_order=True)
        for commodity, block in zip(matrix.commodities or [None], matrix.blocks, strict=True):
            modes: Sequence[str | None] = matrix.modes or [None]
            for (layer, measure), (slot, mode) in product(enumerate(matrix.measures), enumerate(modes)):
                axes = {"measure": measure, "commodity": commodity, "mode": mode}
                labels = {axis: label for axis, label in axes.items() if label is not None}
                array = data.create_dataset(
                    _unused_name(labels.values(), taken),
                    shape=(size, size),
                    dtype=np.float64,
                    chunks=(min(max(_CELLS_PER_CHUNK // size, 1), size), size),
                    fillvalue=matrix.absent,
                    compression="gzip",
                    compression_opts=1,
                    shuffle=True,
                )
                array.attrs.update(labels)
                if np.isnan(matrix.absent):
                    array.attrs["NA"] = np.nan
                _fill(array, block.pairs, block.values[layer, slot], matrix.absent)


def _lookup(zones: Sequence[str]) -> np.ndarray:
    """Integers, which assignment packages expect, if every code survives that; otherwise UTF-8 text."""
    if all(_PLAIN_INTEGER.fullmatch(zone) for zone in zones):
        return np.array([int(zone) for zone in zones], dtype=np.int32)
    return np.array([zone.encode() for zone in zones])


def _unused_name(labels: Iterable[str], taken: set[str]) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "_", "_".join(labels)).strip("_")[:100]
    if not stem[:1].isalpha():
        stem = f"matrix_{stem}"
    name, copy = stem, 1
    while name.lower() in taken:
        copy += 1
        name = f"{stem}__{copy}"
    taken.add(name.lower())
    return name


def _fill(array: Any, pairs: Ints, values: Floats, absent: float) -> None:
    """A band of rows at a time, so that the whole square is never in memory."""
    band_rows, size = array.chunks
    for top in range(0, size, band_rows):
        bottom = min(top + band_rows, size)
        start, stop = np.searchsorted(pairs, [top * size, bottom * size])
        if stop > start:
            band = np.full((bottom - top) * size, absent, dtype=np.float64)
            band[pairs[start:stop] - top * size] = values[start:stop]
            array[top:bottom] = band.reshape(-1, size)
