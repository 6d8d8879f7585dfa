import numpy as np
import pytest

from dss.formats import spool
from models_core.errors import FreightcastError
from models_core.matrix import Block

BLOCKS = [Block(np.arange(count) * 3, np.random.default_rng(count).random((2, 3, count))) for count in (2, 50, 0, 7)]


def test_blocks_beyond_the_limit_leave_memory_and_read_back_equal(monkeypatch):
    monkeypatch.setattr(spool, "BYTES_IN_MEMORY", 100)
    shelf = spool.Spool()
    for block in BLOCKS:
        shelf.append(block)
        np.testing.assert_equal(vars(shelf[len(shelf) // 2]), vars(BLOCKS[len(shelf) // 2]))
    assert [read is block for read, block in zip(shelf, BLOCKS, strict=True)] == [True, False, True, False]
    np.testing.assert_equal([vars(block) for block in shelf], [vars(block) for block in BLOCKS])


def test_a_folder_that_cannot_be_written_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(spool, "BYTES_IN_MEMORY", 0)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(FreightcastError, match=r"gone.*set TMPDIR"):
        spool.Spool().append(BLOCKS[0])
