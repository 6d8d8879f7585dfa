"""The Sankey diagram and the map layers of one run against the reference."""

from collections.abc import Mapping, Sequence
from typing import Any

from dss.web import charts
from dss.web.names import mode_name
from dss.web.numbers import percent_change, percent_text, quantity, signed

GREY = "#8997A3"
CAUSES = {"trade": ("More trade", "Less trade"), "base": ("Larger base", "Smaller base")}
"""What stands for the missing end of a gain and of a loss."""
WIDEST_LINE = 8


def shift_rows(shifts: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The largest first, with words for both ends."""
    return [
        {**row, "source": row["from"] or CAUSES[row["cause"]][0], "target": row["to"] or CAUSES[row["cause"]][1]}
        for row in sorted(shifts, key=lambda row: -row["tonnes"])
    ]


def sankey(rows: Sequence[Mapping[str, Any]], colours: Mapping[str, str]) -> charts.Figure:
    """A chain may both lose and gain, so it has a node on each side."""
    nodes: dict[tuple[str, str | None, str], float] = {}
    ends = [[(end, row[end], row[words]) for end, words in (("from", "source"), ("to", "target"))] for row in rows]
    for row, both in zip(rows, ends, strict=True):
        for node in both:
            nodes[node] = nodes.get(node, 0) + row["tonnes"]
    order = list(nodes)
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "textfont": {"shadow": "none"},
        "node": {
            "label": [
                f"{charts.plain(f'{end.capitalize()} {mode_name(chain)}' if chain else words)}: {quantity(tonnes, 't')}"
                for (end, chain, words), tonnes in nodes.items()
            ],
            "color": [colours.get(chain or "", GREY) for _, chain, _ in nodes],
            "line": {"width": 0},
            "pad": 18,
            "thickness": 16,
            "hoverinfo": "none",
        },
        "link": {
            "source": [order.index(source) for source, _ in ends],
            "target": [order.index(target) for _, target in ends],
            "value": [row["tonnes"] for row in rows],
            "color": [f"{colours.get(row['to'], GREY) if row['cause'] == 'switch' else GREY}55" for row in rows],
            "label": [charts.plain(f"{r['source']} → {r['target']}: {quantity(r['tonnes'], 't')}") for r in rows],
            "hovertemplate": "%{label}<extra></extra>",
        },
    }
    tallest = max(sum(node[0] == end for node in nodes) for end in ("from", "to"))
    return charts.figure([trace], height=170 + 30 * tallest, margin={"l": 2, "r": 2, "t": 10, "b": 14})


def line_layer(layer: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    positions = {code: at for at, code in enumerate(names)}
    largest = max(abs(new - old) for _, _, old, new in layer["pairs"])
    lines = [
        {
            "ends": [positions[zone], positions[other]],
            "width": max(WIDEST_LINE * abs(new - old) / largest, 1),
            "colour": charts.FALL_TO_RISE[-1 if new > old else 0][1],
            "text": f"{charts.plain(names[zone])} and {charts.plain(names[other])}<br>"
            f"{signed(quantity(new - old, 't'), new - old)} ({percent_text(percent_change(old, new))})",
        }
        for zone, other, old, new in layer["pairs"]
    ]
    key = (
        f"Green is more and brown is less; the widest line is {quantity(largest, 't')}, both directions together. "
        f"The lines hold {layer['share']:.0%} of all the change between zones."
    )
    return {"name": f"Legs by {layer['mode']}" if layer["mode"] else "All trade", "lines": lines, "key": key}
