"""The version that a run records."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import models_core


@cache
def code_version() -> str:
    """The release, plus a hash of the code that turns data into results, so no edit can reuse a stale base."""
    folders = Path(models_core.__file__).parent, Path(__file__).parent / "formats" / "study"
    digest = hashlib.sha256()
    for folder in folders:
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_text(encoding="utf-8").encode())
    return f"{version('freightcast')}+{digest.hexdigest()[:12]}"
