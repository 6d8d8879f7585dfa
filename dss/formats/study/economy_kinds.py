"""The tables of a study's economy."""

from dss.formats.study.columns import TableKind

ECONOMY_KINDS: tuple[TableKind, ...] = ()
