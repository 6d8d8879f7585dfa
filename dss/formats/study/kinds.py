"""The tables that a study can hold. One definition serves the checks, the pages and the templates."""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf

from models_core.changes import GROUP_NAMES

# Far above any real figure, and low enough that products of them stay finite.
LARGEST_NUMBER = 1e30


@dataclass(frozen=True)
class Column:
    """A column of codes or text, or of numbers if it has a `unit`.

    `refers_to` names the study's list that each code must be in. `optional` columns may be left out, and
    `may_be_blank` ones may have empty cells.
    """

    name: str
    meaning: str
    unit: str | None = None
    refers_to: str | None = None
    choices: tuple[str, ...] = ()
    optional: bool = False
    may_be_blank: bool = False
    lowest: float = -inf
    highest: float = inf


@dataclass(frozen=True)
class TableKind:
    """No two rows may agree on `key`. A table with `open_columns` takes any further columns of numbers.

    A `required` table may be left out if the study has its `stand_in`.
    """

    name: str
    title: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    required: bool = False
    stand_in: str | None = None
    is_matrix: bool = False
    is_parameters: bool = False
    open_columns: bool = False


def _coefficient(name: str, meaning: str, optional: bool = False) -> Column:
    return Column(name, meaning, "coefficient", optional=optional, may_be_blank=optional)


_ORIGIN = Column("origin", "Zone that sends", refers_to="zone")
_DESTINATION = Column("destination", "Zone that receives", refers_to="zone")
_COMMODITY = Column("commodity", "Commodity code", refers_to="commodity")
_MODE = Column("mode", "Mode, as in the service table", refers_to="mode")
_NSTR = Column("nstr", "NST/R chapter, 0 to 9", choices=tuple("0123456789"), optional=True, may_be_blank=True)
_CELL = ("origin", "destination", "commodity", "mode")

# In the order of checking: a table refers only to those above it.
_KINDS = (
    TableKind(
        "zones",
        "Zones",
        (
            Column("zone", "Zone code"),
            Column("name", "Name", may_be_blank=True),
            Column("country", "Country code"),
            Column("lon", "Longitude of its centre", "degrees", lowest=-180, highest=180),
            Column("lat", "Latitude of its centre", "degrees", lowest=-90, highest=90),
            Column("region", "Code of the region that holds it", optional=True, may_be_blank=True),
        ),
        key=("zone",),
        required=True,
    ),
    TableKind(
        "commodities",
        "Commodities",
        (Column("commodity", "Commodity code"), Column("name", "Name", may_be_blank=True), _NSTR),
        key=("commodity",),
        required=True,
    ),
    TableKind(
        "service",
        "Level of service",
        (
            _ORIGIN,
            _DESTINATION,
            Column("commodity", "Commodity, if service differs by it", refers_to="commodity", optional=True),
            Column("mode", "Mode"),
            Column("distance_km", "Distance", "km", may_be_blank=True, lowest=0),
            Column("time_h", "Time, door to door", "h", may_be_blank=True, lowest=0),
            Column("cost_per_t", "Cost, with the base toll", "money per t", may_be_blank=True, lowest=0),
        ),
        key=_CELL,
        required=True,
        is_matrix=True,
    ),
    TableKind(
        "flows",
        "Base flows",
        (
            _ORIGIN,
            _DESTINATION,
            _COMMODITY,
            Column("mode", "Mode, if observed", refers_to="mode", optional=True),
            Column("tonnes", "Weight in the base year", "t", lowest=0),
            Column("value", "Value in the base year", "money", optional=True, lowest=0),
        ),
        key=_CELL,
        required=True,
        is_matrix=True,
    ),
    TableKind(
        "indicators", "Indicators", (Column("zone", "Zone code", refers_to="zone"),), key=("zone",), open_columns=True
    ),
    TableKind(
        "groups",
        "Zone groups",
        (Column("group", "Name to use in selectors"), Column("member", "A zone, region or country in it")),
        key=("group", "member"),
    ),
    TableKind(
        "choice",
        "Choice coefficients",
        (
            _COMMODITY,
            _MODE,
            _coefficient("constant", "Utility of the mode itself"),
            _coefficient("cost", "Utility of one unit of cost_per_t"),
            _coefficient("time", "Utility of one hour"),
        ),
        key=("commodity", "mode"),
        is_parameters=True,
    ),
    TableKind(
        "nests",
        "Nests of modes",
        (
            Column("commodity", "Commodity, if nests differ by it", refers_to="commodity", optional=True),
            Column("nest", "Name of the nest"),
            _MODE,
            Column("scale", "1 for no nesting, lower for closer substitutes", "ratio", lowest=0.001, highest=1),
        ),
        key=("commodity", "mode"),
        is_parameters=True,
    ),
    TableKind(
        "mode_shares",
        "Observed mode shares",
        (_COMMODITY, _MODE, Column("share", "Share of the commodity's tonnes", "0 to 1", lowest=0, highest=1)),
        key=("commodity", "mode"),
    ),
    TableKind(
        "gravity",
        "Gravity coefficients",
        (
            Column("commodity", "Commodity, or else", refers_to="commodity", optional=True, may_be_blank=True),
            _NSTR,
            _coefficient("origin_gdp", "Elasticity to the origin's GDP"),
            _coefficient("destination_gdp", "Elasticity to the destination's GDP"),
            _coefficient("origin_gdp_per_head", "Elasticity to the origin's GDP per head"),
            _coefficient("destination_gdp_per_head", "Elasticity to the destination's GDP per head"),
            Column("logsum", "Gamma: change in log tonnes for one unit of logsum", "coefficient", lowest=0),
            _coefficient("logsum_elasticity", "Elasticity to the logsum, for the linear formula", optional=True),
            _coefficient("eu_efta", "Both countries in the EU or EFTA", optional=True),
            _coefficient("euro", "Both countries use the euro", optional=True),
            _coefficient("neighbours", "The countries share a border", optional=True),
            _coefficient("language", "The countries share a language", optional=True),
        ),
        key=("commodity", "nstr"),
        is_parameters=True,
    ),
    TableKind(
        "tolls",
        "Base tolls",
        (
            Column("country", "Country code"),
            Column("mode", "Mode"),
            Column("per_vehicle_km", "Toll that the base costs include", "money per vehicle-km", lowest=0),
            Column("currency", "The row counts only in a study of this currency", optional=True, may_be_blank=True),
        ),
        key=("country", "mode"),
        is_parameters=True,
    ),
    TableKind(
        "memberships",
        "Trade blocs and currencies",
        (
            Column("country", "Country code"),
            Column("group", "eu_efta or euro", choices=tuple(GROUP_NAMES)),
            Column("first_year", "First year as a member", "year", optional=True, may_be_blank=True),
            Column("last_year", "Last year as a member", "year", optional=True, may_be_blank=True),
        ),
        key=("country", "group"),
        is_parameters=True,
    ),
)
TABLE_KINDS = {kind.name: kind for kind in _KINDS}

DATASET_TITLES = {"settings": "Settings", "shapes": "Zone shapes"} | {kind.name: kind.title for kind in _KINDS}


def missing_datasets(present: Collection[str]) -> list[str]:
    """The kinds that a study with these still needs before it can run."""
    needed = ["settings", *(kind.name for kind in _KINDS if kind.required and kind.stand_in not in present)]
    return [kind for kind in needed if kind not in present]
