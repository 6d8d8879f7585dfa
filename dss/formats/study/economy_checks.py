"""The rules of the economy's tables, beyond those on single cells."""

from collections.abc import Callable

from dss.formats.study.cells import TableCheck
from dss.formats.study.datasets import Datasets

ECONOMY_RULES: dict[str, Callable[[TableCheck, Datasets], None]] = {}
