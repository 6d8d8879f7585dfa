"""A checked dataset: its content, where it came from, and its hash."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import Field

from models_core.matrix import Matrix
from models_core.schema import Schema, Text


class Provenance(Schema):
    source: Annotated[Text, Field(max_length=2000)] = Field("", title="Source")
    licence: Annotated[Text, Field(max_length=200)] = Field("", title="Licence")
    status: Literal["observed", "derived", "assumed"] | None = Field(None, title="Status")

    def mixed_with(self, other: "Provenance") -> "Provenance":
        """For data that draw on both: both sources, both licences and the weaker status."""
        sources, licences = (
            "; ".join(dict.fromkeys(part for text in texts for part in text.split("; ") if part))
            for texts in ((self.source, other.source), (self.licence, other.licence))
        )
        status = max(self.status, other.status, key=("observed", "derived", None, "assumed").index)
        return Provenance(source=sources[:2000], licence=licences[:200], status=status)


AS_GIVEN = Provenance(status="observed")
"""Mixed with any other provenance, it leaves that one as it is."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """`content` is a Matrix, a table, or a JSON document (settings and shapes).

    `notes` say how the file was read. `warnings` bear on results, and are repeated by every run.
    """

    content: Any
    provenance: Provenance = field(default_factory=Provenance)
    file_name: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """A table, or a matrix in long form."""
        return self.content.to_frame() if isinstance(self.content, Matrix) else self.content

    @cached_property
    def row_count(self) -> int | None:
        """Of a table or of a matrix in long form; for shapes, how many there are."""
        if isinstance(self.content, Matrix):
            return sum(int(self.content.is_present(block.values).sum()) for block in self.content.blocks)
        if isinstance(self.content, pd.DataFrame):
            return len(self.content)
        return len(self.content["features"]) if "features" in self.content else None

    @cached_property
    def content_hash(self) -> str:
        """Depends on what the data say, not on how their file was saved."""
        if isinstance(self.content, pd.DataFrame):
            return _table_hash(self.content)
        if not isinstance(self.content, Matrix):
            return hash_of(self.content)
        matrix = self.content
        digest = hashlib.sha256(json.dumps([matrix.zones, matrix.commodities, matrix.modes, matrix.measures]).encode())
        for block in matrix.blocks:
            digest.update(len(block.pairs).to_bytes(8, "little"))
            digest.update(np.ascontiguousarray(block.pairs, "<i8").data)
            digest.update(np.ascontiguousarray(block.values, "<f8").data)
        return digest.hexdigest()


Datasets = Mapping[str, Dataset]
"""A study's datasets by kind."""


def hash_of(document: Any) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def table_to_bytes(frame: pd.DataFrame) -> bytes:
    """A table of text and numbers as Parquet."""
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(dict(_typed_columns(frame))), sink, compression="zstd")
    return sink.getvalue().to_pybytes()


def table_from_bytes(data: bytes | memoryview) -> pd.DataFrame:
    import pyarrow.parquet as pq

    return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False).to_pandas()


def _typed_columns(frame: pd.DataFrame) -> Iterator[tuple[str, pa.Array]]:
    """Floats with one kind of NaN and of zero, or text with "" for a blank."""
    for name, values in frame.items():
        if pd.api.types.is_numeric_dtype(values):
            numbers = values.to_numpy("<f8", na_value=np.nan)
            yield str(name), pa.array(np.where(np.isnan(numbers), np.nan, numbers + 0.0))
        else:
            text = pa.table({"text": values})["text"].cast(pa.large_string())
            yield str(name), text.fill_null("").combine_chunks()


def _table_hash(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256()
    for name, column in _typed_columns(frame):
        is_text = column.type == pa.large_string()
        digest.update(json.dumps([name, is_text, len(column)]).encode())
        if not is_text:
            digest.update(column.to_numpy().astype("<f8").data)
        elif len(column):
            _, offsets, text = column.buffers()
            ends = np.frombuffer(offsets, np.int64, len(column) + 1, 8 * column.offset)
            digest.update(np.diff(ends).astype("<i8").data)
            digest.update(memoryview(text or b"")[ends[0] : ends[-1]])
    return digest.hexdigest()
