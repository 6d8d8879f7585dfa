"""The table of published totals that a study's base is compared with."""

from dss.formats.study.columns import NO_RUN, Column, TableKind, extra

_PLACE = "A zone, region, country or group, or abroad; blank for all"

TARGETS = TableKind(
    "targets",
    "Targets",
    (
        Column("topic", "Targets of one topic are shown together"),
        Column("name", "What is counted"),
        Column("tonnes", "The figure to compare the base with", "t", lowest=0),
        extra("commodities", "With spaces between, and 0.5*CODE for a part of one; blank for all"),
        extra("origin", _PLACE),
        extra("destination", _PLACE),
        extra("modes", "Chains or modes, with spaces between; blank for all"),
        extra("min_km", "Only trips at least this long, door to door", "km", lowest=0),
        extra("max_km", "Only trips shorter than this", "km", lowest=0),
        extra("link_set", "Count the traffic on this set of links instead"),
        extra("terminals", "Count what these terminals load and unload instead, with spaces between"),
        extra("year", "Year of the figure"),
        extra("source", "Where the figure comes from"),
        extra("status", "Of the figure", choices=("observed", "derived", "assumed")),
        extra("fitted", "1 if the study was calibrated to it, so that agreement proves little", choices=("0", "1")),
    ),
    key=("topic", "name"),
    read_by=NO_RUN,
)
