import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = Path(os.environ.get("FREIGHTCAST_REFERENCE_DATA", ROOT.parent / "shared"))
    if not (folder / "studies").is_dir():
        pytest.skip(f"no reference data in {folder}: set FREIGHTCAST_REFERENCE_DATA")
    return folder.resolve()
