"""A matrix's blocks, kept in a temporary file once there are too many for memory."""

import tempfile
import weakref
from collections.abc import Iterator
from functools import cached_property
from threading import Lock
from typing import IO

import numpy as np

from models_core.errors import FreightcastError
from models_core.matrix import Block

BYTES_IN_MEMORY = 50 * 10**6


class Spool:
    """A shelf for a forecast's blocks. Its file has no name, and goes with it or with the process."""

    def __init__(self) -> None:
        self._blocks: list[Block | int] = []
        self._bytes, self._lock = 0, Lock()

    def append(self, block: Block) -> None:
        self._bytes += block.values.nbytes
        if self._bytes <= BYTES_IN_MEMORY:
            self._blocks.append(block)
            return
        try:
            with self._lock:
                start = self._file.seek(0, 2)
                for array in (block.pairs, block.values):
                    np.save(self._file, array)
        except OSError as error:
            raise FreightcastError(
                f"The results could not be kept in {tempfile.gettempdir()}: {error}. Make room there, or set TMPDIR."
            ) from error
        self._blocks.append(start)

    def __len__(self) -> int:
        return len(self._blocks)

    def __getitem__(self, position: int) -> Block:
        if isinstance(kept := self._blocks[position], Block):
            return kept
        with self._lock:
            self._file.seek(kept)
            return Block(np.load(self._file), np.load(self._file))

    def __iter__(self) -> Iterator[Block]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file
