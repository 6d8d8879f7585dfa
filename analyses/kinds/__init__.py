"""The kinds of analysis. Each module here defines KIND, and its name is the kind's."""

from functools import cache
from typing import Any

from analyses.kind import Kind
from dss.plugins import modules_in
from models_core.errors import InputError, unknown


@cache
def all_kinds() -> dict[str, Kind[Any]]:
    return {name: module.KIND for name, module in modules_in(__name__).items()}


def kind_named(name: str) -> Kind[Any]:
    if name not in all_kinds():
        raise InputError(unknown("analysis", name, all_kinds()))
    return all_kinds()[name]
