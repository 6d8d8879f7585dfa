"""Layers for the map of change by zone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dss.web import charts
from dss.web.numbers import percent_change, percent_text, quantity, scale_for, signed

# One extreme zone must not wash out the colours of the rest.
SCALE_PERCENTILE = 95


def change_layer(name: str, base: Sequence[float], scenario: Sequence[float], what: str = "tonnes") -> dict[str, Any]:
    """The change in percent of something measured in tonnes."""
    percents = [percent_change(old, new) if old else None for old, new in zip(base, scenario, strict=True)]
    texts = [
        f"{percent_text(percent_change(old, new))}: {quantity(old, 't')} to {quantity(new, 't')}"
        if old or new
        else "none"
        for old, new in zip(base, scenario, strict=True)
    ]
    reach = _reach(percents)
    scale = charts.colour_axis(f"Change in {what}", charts.FALL_TO_RISE, -reach, reach, "%")
    return {"name": name, "values": percents, "texts": texts, "scale": scale}


def percent_layer(name: str, percents: Sequence[float | None]) -> dict[str, Any]:
    texts = ["not modelled" if percent is None else percent_text(percent) for percent in percents]
    reach = _reach(percents)
    scale = charts.colour_axis(f"Change in {name.lower()}", charts.FALL_TO_RISE, -reach, reach, "%")
    return {"name": name, "values": list(percents), "texts": texts, "scale": scale}


def gain_layer(name: str, gains: Sequence[float | None], unit: str) -> dict[str, Any]:
    (divisor, word), unit = scale_for(_reach(gains)), charts.plain(unit)
    reach = _reach(gains) / divisor
    return {
        "name": name,
        "values": [None if gain is None else gain / divisor for gain in gains],
        "texts": ["not known" if gain is None else signed(quantity(gain, unit), gain) for gain in gains],
        "scale": charts.colour_axis(f"Gain, {word}{unit}", charts.FALL_TO_RISE, -reach, reach),
    }


def _reach(values: Sequence[float | None]) -> float:
    sizes = [abs(value) for value in values if value]
    return float(np.percentile(sizes, SCALE_PERCENTILE, method="higher")) if sizes else 1.0
