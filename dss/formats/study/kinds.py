"""The tables that a study can hold. One definition serves the checks, the pages and the templates."""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf
from typing import Any

from models_core.changes import GROUP_NAMES
from models_core.network.chains import FERRY, LINK_MODES, TERMINAL_MODES
from models_core.supply.operation import CONTAINER, LOAD_TYPES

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
    of_network: bool = False


def _coefficient(name: str, meaning: str, optional: bool = False) -> Column:
    return Column(name, meaning, "coefficient", optional=optional, may_be_blank=optional)


def _extra(name: str, meaning: str, unit: str | None = None, **rules: Any) -> Column:
    return Column(name, meaning, unit, optional=True, may_be_blank=True, **rules)


def _position(of_what: str) -> tuple[Column, Column]:
    return (
        Column("lon", f"Longitude of {of_what}", "degrees", lowest=-180, highest=180),
        Column("lat", f"Latitude of {of_what}", "degrees", lowest=-90, highest=90),
    )


_ORIGIN = Column("origin", "Zone that sends", refers_to="zone")
_DESTINATION = Column("destination", "Zone that receives", refers_to="zone")
_COMMODITY = Column("commodity", "Commodity code", refers_to="commodity")
_MODE = Column("mode", "Mode of the service table, or chain of a network", refers_to="mode")
_NSTR = Column("nstr", "NST/R chapter, 0 to 9", choices=tuple("0123456789"), optional=True, may_be_blank=True)
_LOAD = _extra("load_type", "Load type; blank for all the others", choices=(*LOAD_TYPES, CONTAINER))
_CURRENCY = _extra("currency", "Its money counts only in a study of this currency")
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
            *_position("its centre"),
            Column("region", "Code of the region that holds it", optional=True, may_be_blank=True),
        ),
        key=("zone",),
        required=True,
    ),
    TableKind(
        "commodities",
        "Commodities",
        (
            Column("commodity", "Commodity code"),
            Column("name", "Name", may_be_blank=True),
            _NSTR,
            _extra("load_type", "How it travels; blank for the usual way of its chapter", choices=LOAD_TYPES),
        ),
        key=("commodity",),
        required=True,
    ),
    TableKind("nodes", "Nodes", (Column("node", "Node code"), *_position("the node")), key=("node",), of_network=True),
    TableKind(
        "links",
        "Links",
        (
            Column("link", "Link code"),
            Column("mode", "Mode", choices=LINK_MODES),
            Column("from_node", "Node at which it starts"),
            Column("to_node", "Node at which it ends"),
            Column("length_km", "Length", "km", lowest=0, highest=1e6),
            _extra("speed_kmh", "Speed; blank for that in the costs table", "km/h", lowest=0, highest=1e6),
            _extra("time_h", "Time, in place of a speed", "h", lowest=0, highest=1e6),
            _extra("oneway", "1 if it runs only from its start to its end", "0 or 1", lowest=0, highest=1),
            _extra("country", "Country; blank for that of the nearest zone"),
            _extra("kind", "ferry, if trucks or trains ride a ship or a shuttle", choices=(FERRY,)),
            _extra("toll_per_vehicle", "Toll for passing it", "money per vehicle", lowest=0),
            _extra("name", "Name"),
        ),
        key=("link",),
        of_network=True,
    ),
    TableKind(
        "terminals",
        "Terminals",
        (
            Column("terminal", "Terminal code; one with several modes has a row for each"),
            Column("mode", "Mode", choices=TERMINAL_MODES),
            *_position("the terminal"),
            _extra("name", "Name"),
            _extra("node", "Its node on the mode's links; blank for the nearest"),
            _extra("zone", "Zone that holds it; blank for the nearest in its country", refers_to="zone"),
        ),
        key=("terminal", "mode"),
        of_network=True,
    ),
    TableKind(
        "link_sets",
        "Sets of links",
        (Column("set", "Name of a crossing or a corridor"), Column("link", "A link in it")),
        key=("set", "link"),
        of_network=True,
    ),
    TableKind(
        "chains",
        "Transport chains",
        (
            Column("chain", "Name, as in the mode column of other tables"),
            Column("modes", "Its modes besides access by road, with spaces between"),
            _extra("container", "1 if general cargo goes in containers", "0 or 1", lowest=0, highest=1),
            _extra("load_types", "Load types that can use it, with spaces between; blank for all"),
            _extra("commodities", "Commodities that can use it, with spaces between; blank for all"),
            _extra("min_km", "Shortest straight line between the zones, and for each leg", "km", lowest=0),
            _extra("max_km", "Longest straight line between the zones", "km", lowest=0),
        ),
        key=("chain",),
        is_parameters=True,
        of_network=True,
    ),
    TableKind(
        "costs",
        "Costs and speeds",
        (
            Column("mode", "Mode", choices=("road", *TERMINAL_MODES, FERRY)),
            _LOAD,
            Column("per_tonne_km", "Running cost, with fuel and without tolls", "money per t-km", lowest=0),
            Column("per_tonne_h", "Cost of time under way", "money per t-h", lowest=0),
            Column("handling_per_t", "Handling at each end of a leg", "money per t", lowest=0),
            Column("waiting_h", "Waiting at each end of a leg", "h", lowest=0),
            Column("speed_kmh", "Speed on links that give none", "km/h", lowest=0.1),
            _CURRENCY,
        ),
        key=("mode", "load_type"),
        is_parameters=True,
        of_network=True,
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
        stand_in="links",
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
            _coefficient("value_density", "Utility of the log of the flow's value per kg", optional=True),
            _coefficient("rail_access", "Utility of direct access to rail at one end", optional=True),
            _coefficient("waterway_access", "Utility of direct access to a waterway at one end", optional=True),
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
            _CURRENCY,
        ),
        key=("country", "mode"),
        is_parameters=True,
    ),
    TableKind(
        "vehicles",
        "Vehicles and emissions",
        (
            Column("mode", "Mode"),
            _LOAD,
            Column("capacity_t", "What a truck, train or ship can carry", "t", lowest=0.001),
            Column("load_factor", "Share of that on a loaded one", "0 to 1", lowest=0.001, highest=1),
            Column("empty_share", "Share of vehicle-km run empty", "0 to 1", lowest=0, highest=0.999),
            _extra("co2e_g_per_tkm", "Emissions, well to wheel", "g CO2e per t-km", lowest=0),
            _extra("external_per_tkm", "External cost, climate included", "money per t-km", lowest=0),
            _extra("fuel_per_tkm", "The part of the running cost that is fuel", "money per t-km", lowest=0),
            _CURRENCY,
        ),
        key=("mode", "load_type"),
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
    needed += ["nodes", "chains", "costs"] if uses_network(present) else []
    return [kind for kind in needed if kind not in present]


def uses_network(present: Collection[str]) -> bool:
    return "links" in present and "service" not in present


def in_use(present: Collection[str]) -> list[str]:
    """Those of a study's kinds that its runs read, in order."""
    idle = () if uses_network(present) else [kind.name for kind in _KINDS if kind.of_network]
    return [kind for kind in DATASET_TITLES if kind in present and kind not in idle]
