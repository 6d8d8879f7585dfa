"""Matrices in PostgreSQL, as compressed binary blocks."""

import hashlib

import numpy as np
import pyarrow as pa

from dss.datasets.models import MatrixPart, StoredMatrix
from models_core.errors import FreightcastError
from models_core.matrix import Block, LazyBlocks, Matrix

# Zstandard over: the gaps between pair numbers as little-endian int64, then (measures, modes, pairs) as float64.
ENCODING = "zstd-gaps-f8"
CELLS_PER_PART = 2**21

_codec = pa.Codec("zstd", compression_level=1)


def store_matrix(study_id: int, matrix: Matrix) -> StoredMatrix:
    stored = StoredMatrix.objects.create(
        study_id=study_id,
        zones=matrix.zones,
        commodities=matrix.commodities,
        modes=matrix.modes,
        measures=matrix.measures,
        absent_is_unavailable=bool(np.isnan(matrix.absent)),
    )
    size = CELLS_PER_PART // (len(matrix.measures) * (len(matrix.modes) or 1))
    for position, block in enumerate(matrix.blocks):
        # An empty block gets a part too, so that a missing one is always damage.
        for start in range(0, max(len(block.pairs), 1), size):
            pairs, values = block.pairs[start : start + size], block.values[..., start : start + size]
            raw = np.diff(pairs, prepend=0).astype("<i8").tobytes() + values.astype("<f8", copy=False).tobytes()
            data = _codec.compress(raw, asbytes=True)
            stored.parts.create(
                block=position,
                first_slot=start,
                pair_count=len(pairs),
                encoding=ENCODING,
                checksum=hashlib.sha256(data).hexdigest(),
                data=data,
            )
    return stored


def load_matrix(stored: StoredMatrix) -> Matrix:
    """Blocks are read from the database as they are asked for."""
    shape = len(stored.measures), len(stored.modes) or 1

    def load(position: int) -> Block:
        parts = list(stored.parts.filter(block=position).order_by("first_slot"))
        slots = np.cumsum([0, *(part.pair_count for part in parts)]).tolist()
        if not parts or [part.first_slot for part in parts] != slots[:-1]:
            raise FreightcastError(f"Stored matrix {stored.pk} has lost a part. Restore the database from a backup.")
        block = Block(np.empty(slots[-1], np.int64), np.empty((*shape, slots[-1])))
        for part in parts:
            _unpack(part, block)
        return block

    return Matrix(
        tuple(stored.zones),
        tuple(stored.commodities),
        tuple(stored.modes),
        tuple(stored.measures),
        LazyBlocks(len(stored.commodities) or 1, load),
        np.nan if stored.absent_is_unavailable else 0.0,
    )


def _unpack(part: MatrixPart, into: Block) -> None:
    if part.encoding != ENCODING or hashlib.sha256(part.data).hexdigest() != part.checksum:
        raise FreightcastError(
            f"Stored matrix {part.matrix_id} fails its checksum. Restore the database from a backup."
        )
    count, (measures, modes, _) = part.pair_count, into.values.shape
    raw = _codec.decompress(part.data, decompressed_size=8 * count * (1 + measures * modes))
    slots = slice(part.first_slot, part.first_slot + count)
    into.pairs[slots] = np.cumsum(np.frombuffer(raw, "<i8", count))
    into.values[..., slots] = np.frombuffer(raw, "<f8", offset=8 * count).reshape(measures, modes, count)
