"""Bars, curves and other plots with axes, as Plotly figures."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from textwrap import shorten, wrap
from typing import Any

import numpy as np

from dss.web import numbers
from dss.web.charts import _LAYOUT, FALL_TO_RISE, SPARE_COLOURS, Figure, plain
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


def bars(labels: Sequence[str], series: Mapping[str, Values], unit: str, stacked: bool = False) -> Figure:
    """A row for each label, and in it a bar of each series."""
    divisor, unit = _scaled([value for values in series.values() for value in values], unit)
    traces = [
        {"type": "bar", "orientation": "h", "name": plain(name), "marker": {"color": colour}}
        | {"x": to_json(np.array(values, float) / divisor), "y": list(range(len(labels))), "hovertemplate": "%{x:,.3r}"}
        for (name, values), colour in zip(series.items(), _colours(), strict=False)
    ]
    figure = _by_rows(traces, labels, unit, 40 if stacked else max(52, 14 + 14 * len(series)))
    figure["layout"] |= {"barmode": "relative" if stacked else "group", "showlegend": len(series) > 1}
    return figure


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
    layout = _plane(x_title, unit) | {"showlegend": len(series) > 1}
    if goal is not None:
        layout["shapes"] = [DOTTED | {"x0": 0, "x1": 1, "xref": "paper", "y0": goal / divisor, "y1": goal / divisor}]
    return {"data": traces, "layout": layout}


def histogram(values: Values, marks: Mapping[str, float], unit: str) -> Figure:
    divisor, unit = _scaled(values, unit)
    trace = {"type": "histogram", "x": np.array(values) / divisor, "marker": {"color": "#6BA3C8"}, "nbinsx": 30}
    layout = _plane(unit, "Draws") | {"bargap": 0.05, "height": 320}
    lines = [{"x0": at / divisor, "x1": at / divisor, "y0": 0, "y1": 1, "yref": "paper"} for at in marks.values()]
    layout["shapes"] = [DOTTED | line for line in lines]
    layout["annotations"] = [
        {"text": plain(label), "x": at / divisor, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
        for label, at in marks.items()
    ]
    return {"data": [trace], "layout": layout}


def _colours() -> Any:
    return cycle((TOTAL, "#6BA3C8", "#D8B365", *SPARE_COLOURS[1:]))


def _scaled(values: Values, unit: str) -> tuple[float, str]:
    """A divisor, and the axis's title: "Change (tonnes)" becomes "Change (million tonnes)"."""
    divisor, word = numbers.scale_for(float(np.abs(np.nan_to_num(np.array(values, float))).max(initial=0)))
    start, bracket, end = unit.rpartition("(")
    return divisor, f"{start}{bracket}{word}{end}"


def _wrapped(label: str, width: int, most: int) -> str:
    return "<br>".join(map(plain, wrap(shorten(label, most, placeholder="…"), width)))


def _plane(x_title: str, y_title: str) -> dict[str, Any]:
    return _LAYOUT | {
        "height": 380,
        "legend": LEGEND,
        "margin": {"l": 10, "r": 20, "t": 30, "b": 45},
        "xaxis": GRID | {"title": {"text": _wrapped(x_title, 34, 120)}},
        "yaxis": GRID | {"title": {"text": _wrapped(y_title, 42, 120)}},
    }


def _by_rows(traces: list[dict[str, Any]], labels: Sequence[str], unit: str, row_height: int) -> Figure:
    """Rows are placed by position, since two may have one label."""
    ticks = {"tickvals": list(range(len(labels))), "ticktext": [_wrapped(label, 20, 54) for label in labels]}
    layout = _plane(unit, "") | {"height": 140 + row_height * len(labels)}
    layout["xaxis"] |= {"title": {"text": _wrapped(unit, 24, 120), "font": {"size": 13}}, "tickangle": 0}
    layout["yaxis"] |= ticks | {"autorange": "reversed", "showgrid": False, "zeroline": False, "ticklabelstandoff": 8}
    layout["margin"] |= {"r": 45}
    return {"data": traces, "layout": layout}
