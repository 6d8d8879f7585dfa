"""Packages in which a new feature is a new file."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType


def modules_in(package: str) -> dict[str, ModuleType]:
    """By name, in alphabetical order. Modules whose names start with an underscore are helpers, and are left out."""
    names = sorted(found.name for found in iter_modules(import_module(package).__path__))
    return {name: import_module(f"{package}.{name}") for name in names if not name.startswith("_")}
