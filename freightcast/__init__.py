"""The public Python interface. Everything in the other packages may change between releases."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from models_core.errors import ConvergenceError, FreightcastError, InputError

if TYPE_CHECKING:
    from scenarios.offline import FinishedRun

__all__ = ["ConvergenceError", "FreightcastError", "InputError", "run"]


def run(study: str | Path, scenario: str | Path | Mapping[str, Any] | None = None) -> "FinishedRun":
    """Run one scenario with no server, as `freightcast run` does.

    `study` is a folder, a zip or a built-in name. `scenario` is a file, the name of one of the study's own, or a
    mapping with the fields of a scenario file. The result has `summary`, `headline`, `write(folder)`, and the
    DataFrames `pc`, `od`, `impacts` and `zones`; on a network also `links`, `terminals`, `crossings` and
    `link_users(codes)`.
    """
    from scenarios.offline import run_from_files

    return run_from_files(study, scenario)
