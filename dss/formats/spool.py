"""A matrix's blocks, kept in a temporary file once there are too many for memory."""

import os
import tempfile
import weakref
from collections.abc import Iterator
from functools import cached_property
from typing import IO

import numpy as np

from models_core.errors import FreightcastError
from models_core.matrix import Block

BYTES_IN_MEMORY = 50 * 10**6


class Spool:
    """A shelf for a forecast's blocks. Its file has no name, and goes with it or with the process."""

    def __init__(self) -> None:
        self._blocks: list[Block | tuple[int, tuple[int, ...]]] = []
        self._bytes = 0

    def append(self, block: Block) -> None:
        self._bytes += block.values.nbytes
        if self._bytes <= BYTES_IN_MEMORY or not block.values.size:
            self._blocks.append(block)
            return
        try:
            start = self._file.seek(0, os.SEEK_END)
            self._file.write(np.ascontiguousarray(block.pairs, np.int64).data)
            self._file.write(np.ascontiguousarray(block.values, np.float64).data)
            self._file.flush()
        except OSError as error:
            raise FreightcastError(
                f"The results could not be kept in {tempfile.gettempdir()}: {error}. Make room there, or set TMPDIR."
            ) from error
        self._blocks.append((start, block.values.shape))

    def __len__(self) -> int:
        return len(self._blocks)

    def __getitem__(self, position: int) -> Block:
        if isinstance(kept := self._blocks[position], Block):
            return kept
        # Mapped, not read: no copy is made, and the pages leave the process with the block.
        start, shape = kept
        pairs = np.memmap(self._file, np.int64, "c", start, shape[-1])
        values = np.memmap(self._file, np.float64, "c", start + pairs.nbytes, shape)
        return Block(np.asarray(pairs), np.asarray(values))

    def __iter__(self) -> Iterator[Block]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file
