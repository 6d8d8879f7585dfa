"""Matrices in PostgreSQL, as compressed binary blocks."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
from django.db import connection
from psycopg import Copy

from dss.datasets.models import MatrixPart, StoredMatrix
from models_core.arrays import Floats, Ints
from models_core.errors import FreightcastError
from models_core.matrix import Block, LazyBlocks, Matrix

# Zstandard over: the gaps between pair numbers as little-endian int64, then (measures, modes, pairs) as float64.
ENCODING = "zstd-gaps-f8"
CELLS_PER_PART = 2**18

# Negative levels pack runs and repeats, and do not spend most of the time on the last twentieth of dense numbers.
_codec = pa.Codec("zstd", compression_level=-1)

# Parts go by binary COPY, as a query would spell them out in hexadecimal.
_TABLE = MatrixPart._meta.db_table
_WRITE = (
    f"COPY {_TABLE} (matrix_id, block, first_slot, pair_count, encoding, checksum, data) FROM STDIN (FORMAT BINARY)"
)
_READ = f"""COPY (
    SELECT sum(pair_count) OVER (), first_slot, pair_count, encoding, checksum, data
    FROM {_TABLE} WHERE matrix_id = %s AND block = %s ORDER BY first_slot
) TO STDOUT (FORMAT BINARY)"""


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
        with _copying(_WRITE, (), "int8 int4 int8 int4 varchar varchar bytea") as copy:
            # An empty block gets a part too, so that a missing one is always damage.
            for start in range(0, max(len(block.pairs), 1), size):
                pairs = block.pairs[start : start + size]
                data = _pack(pairs, block.values[..., start : start + size])
                copy.write_row((stored.pk, position, start, len(pairs), ENCODING, _checksum(data), data))
    return stored


def load_matrix(stored: StoredMatrix) -> Matrix:
    """Blocks are read from the database as they are asked for."""
    shape = len(stored.measures), len(stored.modes) or 1

    def load(position: int) -> Block:
        block, filled, fault = None, 0, ""
        # Read to the end whatever is wrong: breaking off would abort the caller's transaction.
        with _copying(_READ, (stored.pk, position), "int8 int8 int4 varchar varchar bytea") as copy:
            for total, first_slot, count, encoding, checksum, data in copy.rows():
                block = block or Block(np.empty(total, np.int64), np.empty((*shape, total)))
                if first_slot != filled:
                    fault = fault or "has lost a part"
                elif encoding != ENCODING or _checksum(data) != checksum:
                    fault = fault or "fails its checksum"
                else:
                    _unpack(data, block, slice(filled, filled + count))
                filled += count
        if fault or block is None:
            fault = fault or "has lost a part"
            raise FreightcastError(f"Stored matrix {stored.pk} {fault}. Restore the database from a backup.")
        return block

    return Matrix(
        tuple(stored.zones),
        tuple(stored.commodities),
        tuple(stored.modes),
        tuple(stored.measures),
        LazyBlocks(len(stored.commodities) or 1, load),
        np.nan if stored.absent_is_unavailable else 0.0,
    )


@contextmanager
def _copying(statement: str, parameters: Sequence[int], types: str) -> Iterator[Copy]:
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.cursor.copy(statement, parameters) as copy,
    ):
        copy.set_types(types.split())
        yield copy


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _pack(pairs: Ints, values: Floats) -> bytes:
    raw = np.empty(len(pairs) + values.size, "<f8")
    raw[: len(pairs)].view("<i8")[:] = np.diff(pairs, prepend=0)
    raw[len(pairs) :].reshape(values.shape)[:] = values
    return _codec.compress(raw, asbytes=True)


def _unpack(data: bytes, into: Block, slots: slice) -> None:
    count, (measures, modes, _) = slots.stop - slots.start, into.values.shape
    raw = _codec.decompress(data, decompressed_size=8 * count * (1 + measures * modes))
    into.pairs[slots] = np.cumsum(np.frombuffer(raw, "<i8", count))
    into.values[..., slots] = np.frombuffer(raw, "<f8", offset=8 * count).reshape(measures, modes, count)
