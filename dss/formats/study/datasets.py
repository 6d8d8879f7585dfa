"""A checked dataset: its content, where it came from, and its hash."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from models_core.matrix import Matrix
from models_core.schema import Schema, Text


class Provenance(Schema):
    source: Annotated[Text, Field(max_length=2000)] = Field("", title="Source")
    licence: Annotated[Text, Field(max_length=200)] = Field("", title="Licence")
    status: Literal["observed", "derived", "assumed"] | None = Field(None, title="Status")


@dataclass(frozen=True, eq=False)
class Dataset:
    """`content` is a Matrix, a small table, or a JSON document (settings and shapes).

    `notes` say how the file was read. `warnings` bear on results, and are repeated by every run.
    """

    content: Any
    provenance: Provenance = field(default_factory=Provenance)
    file_name: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def content_hash(self) -> str:
        """Depends on what the data say, not on how their file was saved."""
        if not isinstance(self.content, Matrix):
            return hash_of(table_to_record(self.content) if isinstance(self.content, pd.DataFrame) else self.content)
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


def table_to_record(frame: pd.DataFrame) -> dict[str, Any]:
    """A small table as JSON, with null for a missing number."""
    return {
        "columns": list(frame.columns),
        "number_columns": list(frame.select_dtypes("number").columns),
        "rows": frame.astype(object).where(frame.notna(), None).to_numpy().tolist(),
    }


def table_from_record(record: Mapping[str, Any]) -> pd.DataFrame:
    types = {name: float if name in record["number_columns"] else str for name in record["columns"]}
    return pd.DataFrame(record["rows"], columns=record["columns"]).astype(types)
