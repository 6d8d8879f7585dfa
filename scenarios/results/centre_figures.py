"""The pictures of a consolidation: its centres and trunk links, and the sampler's trace."""

from collections.abc import Mapping
from itertools import cycle
from math import sqrt
from typing import Any

import numpy as np
import pandas as pd

from dss.web import charts, plots
from dss.web.numbers import quantity, scale_for
from models_core.study import Study

LINES_DRAWN, WIDEST_LINE, LARGEST_DOT = 80, 9, 26


def centre_map(
    study: Study, shapes: Mapping[str, Any] | None, centres: pd.DataFrame, trunks: pd.DataFrame
) -> charts.Figure:
    """A line stands for both directions of a trunk link."""
    position = {code: at for at, code in enumerate(study.zones.codes)}
    ends = np.sort([[position[code] for code in trunks[end]] for end in ("origin", "destination")], axis=0)
    both_ways = trunks.assign(trucks=trunks["tonnes"] / trunks["load_factor"]).groupby(list(ends))[["tonnes", "trucks"]]
    links = both_ways.sum().nlargest(LINES_DRAWN, "tonnes")
    heaviest, busiest = (float(max(table["tonnes"], default=0)) for table in (links, centres))
    names = [charts.plain(name) for name in study.zones.names]
    lines = [
        {
            "ends": [int(start), int(end)],
            "width": max(WIDEST_LINE * tonnes / heaviest, 0.5),
            "colour": charts.MODE_COLOURS["road"],
            "text": f"{names[start]} and {names[end]}<br>{quantity(tonnes, 't')}, load factor {tonnes / trucks:.0%}",
        }
        for (start, end), tonnes, trucks in links.itertuples()
    ]
    dots = [
        {
            "at": position[row.zone],
            "size": max(LARGEST_DOT * sqrt(row.tonnes / (busiest or 1)), 5),
            "text": f"{charts.plain(row.name)}<br>{quantity(row.tonnes, 't')} handled",
        }
        for row in centres.itertuples()
    ]
    key = f"Circles are centres; the largest handles {quantity(busiest, 't')}."
    if lines:
        key += f" Lines are the busiest trunk links; the widest carries {quantity(heaviest, 't')}, both ways together."
    layer = {"name": "Centres and trunk links", "lines": lines, "dots": dots, "key": key}
    return charts.zone_map(study.zones, shapes, [layer], study.settings.home_country)


def trace_plot(trace: Mapping[str, Any], currency: str) -> charts.Figure:
    """The start, which is far dearer than the rest, may lie above the top."""
    cost, moves = np.array(trace["cost"]), np.array(trace["moves"]) / 1e6
    divisor, word = scale_for(cost.max())
    cost /= divisor
    lines = [
        {"type": "scatter", "mode": "lines", "name": f"Chain {number}", "x": moves.tolist(), "y": own.tolist()}
        | {"line": {"width": 1, "color": colour}}
        for number, (own, colour) in enumerate(zip(cost, cycle(charts.SPARE_COLOURS)), start=1)
    ]
    low, high = cost.min(), cost[:, cost.shape[1] // 4 :].max()
    spread = high - low or abs(high) / 1000 or 1
    layout = plots.plane("Moves of all chains (million)", f"Cost ({word}{currency})")
    layout["yaxis"] |= {"range": [low - spread / 10, high + spread / 2]}
    return charts.figure(lines, 300, **layout)
