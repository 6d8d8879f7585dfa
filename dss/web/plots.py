"""Bars, curves and other plots with axes, as Plotly figures."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from textwrap import shorten, wrap
from typing import Any

import numpy as np

from dss.web import numbers
from dss.web.charts import FALL_TO_RISE, SPARE_COLOURS, Figure, figure, mode_colours, plain
from dss.web.names import mode_name
from models_core.arrays import to_json

FALL, RISE, TOTAL, MARK = FALL_TO_RISE[0][1], FALL_TO_RISE[-1][1], "#0B3C5D", "#A4262C"
GRID = {"gridcolor": "#E6EAEE", "zerolinecolor": "#8997A3", "fixedrange": True, "automargin": True}
LEGEND = {"orientation": "h", "traceorder": "normal", "y": 1, "yanchor": "bottom", "itemclick": False}
DOTTED = {"type": "line", "line": {"color": MARK, "dash": "dot"}}
Values = Sequence[float] | np.ndarray[Any, Any]


def waterfall(steps: Sequence[tuple[str, float]], total: str, unit: str) -> Figure:
    values = np.array([*(value for _, value in steps), sum(value for _, value in steps)])
    divisor, unit = _scaled([*values, *np.cumsum(values[:-1])], unit)
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "measure": ["relative"] * len(steps) + ["total"],
        "x": values / divisor,
        "y": list(range(len(values))),
        "text": [numbers.signed(numbers.rounded(value / divisor), value) for value in values],
        "textposition": "auto",
        "textangle": 0,
        "cliponaxis": False,
        "hoverinfo": "text",
        "connector": {"line": {"color": "#8997A3", "width": 1}},
    } | {key: {"marker": {"color": c}} for key, c in (("decreasing", FALL), ("increasing", RISE), ("totals", TOTAL))}
    return _by_rows([trace], [*(label for label, _ in steps), total], unit, 52)


def bars(
    labels: Sequence[str],
    series: Mapping[str, Values],
    unit: str,
    stacked: bool = False,
    colours: Iterable[str] | None = None,
) -> Figure:
    """A row for each label, and in it a bar of each series."""
    divisor, unit = _scaled([value for values in series.values() for value in values], unit)
    traces = [
        {"type": "bar", "orientation": "h", "name": plain(name), "marker": {"color": colour}}
        | {"x": to_json(np.array(values, float) / divisor), "y": list(range(len(labels))), "hovertemplate": "%{x:,.3r}"}
        for (name, values), colour in zip(series.items(), colours or _colours(), strict=False)
    ]
    drawn = _by_rows(traces, labels, unit, 32 if stacked else 18 + 10 * len(series))
    drawn["layout"] |= {"barmode": "relative" if stacked else "group", "showlegend": len(series) > 1}
    return drawn


def share_bars(rows: Mapping[str, Sequence[float]], colours: Mapping[str, str], unit: str) -> Figure:
    """One stacked bar for each row, as percentages of that row's total. A row's values follow `colours`, by mode."""
    traces = []
    for position, (mode, colour) in enumerate(colours.items()):
        shares = [100 * values[position] / (sum(values) or 1) for values in rows.values()]
        traces.append(
            {"type": "bar", "orientation": "h", "name": plain(mode_name(mode)), "marker": {"color": colour}}
            | {"y": list(range(len(rows))), "x": shares, "text": [f"{share:.1f}%" for share in shares]}
            | {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "hoverinfo": "name+text"}
        )
    drawn = _by_rows(traces, list(rows), f"Share of {unit}", 40)
    drawn["layout"] |= {"barmode": "stack", "showlegend": True, "uniformtext": {"mode": "hide", "minsize": 11}}
    drawn["layout"]["xaxis"] |= {"ticksuffix": "%", "range": [0, 100], "zeroline": False}
    drawn["layout"]["margin"] |= {"r": 20}
    drawn["layout"]["legend"] = LEGEND | {"font": {"size": 11}}
    return drawn


def curves(
    x: Values,
    series: Mapping[str, Values],
    x_title: str,
    unit: str,
    colours: Mapping[str, str] | None = None,
    goal: float | None = None,
) -> Figure:
    """A line for each series, broken where a value is NaN."""
    divisor, unit = _scaled([value for values in series.values() for value in values], unit)
    traces = [
        {"type": "scatter", "mode": "lines+markers", "name": plain(name), "x": list(x)}
        | {"y": to_json(np.array(values, float) / divisor), "line": {"color": (colours or {}).get(name, colour)}}
        | {"hovertemplate": "%{x}: %{y:,.3r}", "marker": {"size": 6 if len(x) < 30 else 3}}
        for (name, values), colour in zip(series.items(), _colours(), strict=False)
    ]
    layout = plane(x_title, unit) | {"showlegend": len(series) > 1}
    if goal is not None:
        layout["shapes"] = [DOTTED | {"x0": 0, "x1": 1, "xref": "paper", "y0": goal / divisor, "y1": goal / divisor}]
    return figure(traces, 380, **layout)


def histogram(values: Values, marks: Mapping[str, float], unit: str) -> Figure:
    divisor, unit = _scaled(values, unit)
    trace = {"type": "histogram", "x": np.array(values) / divisor, "marker": {"color": "#6BA3C8"}, "nbinsx": 30}
    layout = plane(unit, "Draws") | {"bargap": 0.05}
    lines = [{"x0": at / divisor, "x1": at / divisor, "y0": 0, "y1": 1, "yref": "paper"} for at in marks.values()]
    layout["shapes"] = [DOTTED | line for line in lines]
    layout["annotations"] = [
        {"text": plain(label), "x": at / divisor, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
        for label, at in marks.items()
    ]
    return figure([trace], 320, **layout)


def fit(points: Mapping[str, Sequence[tuple[float, float, str]]], x_title: str, y_title: str) -> Figure:
    """Fitted against observed, on log scales. Each mode's points are the two values and a `plain` label."""
    sizes = [size for own in points.values() for point in own for size in point[:2] if size > 0]
    ends = [min(sizes) / 1.5, max(sizes) * 1.5]
    dot = {"size": 7, "opacity": 0.8} if len(sizes) < 500 else {"size": 5, "opacity": 0.55}
    traces = [
        dict(zip(("x", "y", "text"), zip(*points[mode], strict=True), strict=True))
        | {"name": plain(mode_name(mode)), "mode": "markers", "marker": dot | {"color": colour}, "hoverinfo": "text"}
        for mode, colour in mode_colours(list(points)).items()
    ]
    line = {"x": ends, "y": ends, "mode": "lines", "name": "a perfect fit", "line": {"color": TOTAL, "width": 1}}
    layout = plane(x_title, y_title) | {"showlegend": True}
    for axis in ("xaxis", "yaxis"):
        layout[axis] |= {"type": "log", "dtick": 1, "range": np.log10(ends).tolist()}
    return figure([*traces, line | {"hoverinfo": "skip"}], 460, **layout)


def _colours() -> Any:
    return cycle((TOTAL, "#6BA3C8", "#D8B365", *SPARE_COLOURS[1:]))


def _scaled(values: Values, unit: str) -> tuple[float, str]:
    """A divisor, and the axis's title: "Change (tonnes)" becomes "Change (million tonnes)"."""
    divisor, word = numbers.scale_for(float(np.abs(np.nan_to_num(np.array(values, float))).max(initial=0)))
    start, bracket, end = unit.rpartition("(")
    return divisor, f"{start}{bracket}{word}{end}"


def _wrapped(label: str, width: int, most: int) -> str:
    return "<br>".join(map(plain, wrap(shorten(label, most, placeholder="…"), width)))


def _title(text: str, width: int) -> dict[str, Any]:
    """Wrapped for a phone; charts.js joins the lines where there is room."""
    return {"text": _wrapped(text, width, 120), "font": {"size": 13}}


def plane(x_title: str, y_title: str) -> dict[str, Any]:
    return {
        "legend": LEGEND,
        "margin": {"l": 10, "r": 20, "t": 30, "b": 45},
        "xaxis": GRID | {"title": _title(x_title, 38)},
        "yaxis": GRID | {"title": _title(y_title, 46)},
    }


def _by_rows(traces: list[dict[str, Any]], labels: Sequence[str], unit: str, row_height: int) -> Figure:
    """Rows are placed by position, since two may have one label."""
    texts = [_wrapped(label, 22, 60) for label in labels]
    row_height = max([row_height, *(24 + 17 * text.count("<br>") for text in texts)])
    ticks = {"tickvals": list(range(len(labels))), "ticktext": texts}
    layout = plane(unit, "")
    layout["xaxis"] |= {"title": _title(unit, 26), "tickangle": 0}
    layout["yaxis"] |= ticks | {"autorange": "reversed", "showgrid": False, "zeroline": False, "ticklabelstandoff": 8}
    layout["margin"] |= {"r": 45}
    return figure(traces, 120 + row_height * len(labels), **layout)
