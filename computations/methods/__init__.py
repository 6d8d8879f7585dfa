"""The methods. Each module here defines METHOD, and its name is the method's."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from computations.method import Method
from models_core.errors import InputError, unknown


@cache
def all_methods() -> dict[str, Method[Any]]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))
    return {name: import_module(f"{__name__}.{name}").METHOD for name in names}


def method_named(name: str) -> Method[Any]:
    if name not in all_methods():
        raise InputError(unknown("method", name, all_methods()))
    return all_methods()[name]
