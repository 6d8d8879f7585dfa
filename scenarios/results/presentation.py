"""A result laid out for the results page and the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dss.formats.scenario_files import scenario_to_toml
from dss.formats.study.datasets import Provenance
from dss.web import charts
from dss.web.numbers import percent_change, percent_text, quantity
from models_core.parameters import DEFAULT_PARAMETERS, Parameters
from models_core.results import Totals
from models_core.scenario import Scenario
from models_core.study import Study
from models_core.trade import TRADE_MODELS
from scenarios.results.wording import headline

# One extreme zone must not wash out the colours of the rest.
MAP_SCALE_PERCENTILE = 95


@dataclass(frozen=True)
class InputRecord:
    title: str
    provenance: Provenance
    content_hash: str
    version: int | None = None


@dataclass(frozen=True, eq=False)
class Presentation:
    """Templates read the properties. `comparison` is what `compare_with_base` gave."""

    study: Study
    scenario: Scenario
    summary: Mapping[str, Any]
    comparison: Mapping[str, Any]
    shapes: Mapping[str, Any] | None
    inputs: Sequence[InputRecord]

    @property
    def headline(self) -> str:
        return headline(self.summary, self.study.modes)

    @property
    def changes(self) -> list[str]:
        return [change.describe(self.study.settings.currency) for change in self.scenario.changes]

    @property
    def assumed(self) -> list[str]:
        return [record.title for record in self.inputs if record.provenance.status == "assumed"]

    @property
    def trade_model(self) -> Any:
        return TRADE_MODELS[self.scenario.trade_model]

    @property
    def parameters(self) -> list[tuple[str | None, str]]:
        values = self.scenario.parameters.over(self.study.settings.parameters).over(DEFAULT_PARAMETERS)
        words = {True: "yes", False: "no"}
        return [(Parameters.model_fields[n].title, words[v] if isinstance(v, bool) else str(v)) for n, v in values]

    @property
    def scenario_file(self) -> str:
        return scenario_to_toml(self.scenario)

    @property
    def modes(self) -> list[dict[str, Any]]:
        """For each mode, its tonnes and tonne-km in the base, the scenario, and the scenario with trade held."""
        return [
            {"name": mode, "colour": colour}
            | {
                measure: {case: self.summary[case][measure][mode] for case in ("base", "scenario", "choice_only")}
                for measure in ("tonnes", "tonne_km")
            }
            for mode, colour in charts.mode_colours(self.study.modes).items()
        ]

    @property
    def commodities(self) -> list[dict[str, Any]]:
        base, scenario = (Totals.from_record(self.comparison[case]["totals"]) for case in ("base", "scenario"))
        return [
            {
                "name": name,
                "base": float(base.traded_tonnes[at]),
                "scenario": float(scenario.traded_tonnes[at]),
                "tonne_km": list(zip(base.tonne_km[at].tolist(), scenario.tonne_km[at].tolist(), strict=True)),
            }
            for at, name in enumerate(self.study.commodity_names)
        ]

    @property
    def largest_by_mode(self) -> list[dict[str, Any]]:
        return with_names(self.comparison["largest_changes"]["od"], self.study)

    @property
    def largest_in_trade(self) -> list[dict[str, Any]]:
        return with_names(self.comparison["largest_changes"]["pc"], self.study)

    @property
    def mode_split_figure(self) -> charts.Figure:
        rows = {
            f"{title}, {case}": [self.summary[case][measure][mode] for mode in self.study.modes]
            for measure, title in (("tonne_km", "Tonne-km"), ("tonnes", "Tonnes"))
            for case in ("base", "scenario")
        }
        return charts.share_bars(rows, self.study.modes, "the total")

    @property
    def map_figure(self) -> charts.Figure:
        base, scenario = self.comparison["base"], self.comparison["scenario"]
        by_mode = zip(self.study.modes, base["zone_tonnes_by_mode"], scenario["zone_tonnes_by_mode"], strict=True)
        layers = [_change_layer("All trade", base["zone_trade"], scenario["zone_trade"])]
        layers += [_change_layer(f"Tonnes by {mode}", old, new) for mode, old, new in by_mode]
        # Open on a layer that shows something.
        layers.sort(key=lambda layer: not any(layer["values"]))
        return charts.zone_map(self.study.zones, self.shapes, layers)

    def totals_table(self) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([self.study.commodities, self.study.modes], names=["commodity", "mode"])
        columns = {
            f"{case}_{measure}": np.ravel(self.comparison[case]["totals"][measure])
            for measure in ("tonnes", "tonne_km")
            for case in ("base", "scenario")
        }
        return pd.DataFrame(columns, index).reset_index()


def with_names(rows: Sequence[Mapping[str, Any]], study: Study) -> list[dict[str, Any]]:
    zone_names = dict(zip(study.zones.codes, study.zones.names, strict=True))
    commodity_names = dict(zip(study.commodities, study.commodity_names, strict=True))
    colours = charts.mode_colours(study.modes)
    return [
        {
            **row,
            "origin_name": zone_names[row["origin"]],
            "destination_name": zone_names[row["destination"]],
            "commodity_name": commodity_names[row["commodity"]],
            "colour": colours.get(row["mode"]),
        }
        for row in rows
    ]


def _change_layer(name: str, base: Sequence[float], scenario: Sequence[float]) -> dict[str, Any]:
    percents = [percent_change(old, new) if old else None for old, new in zip(base, scenario, strict=True)]
    sizes = [abs(percent) for percent in percents if percent]
    reach = float(np.percentile(sizes, MAP_SCALE_PERCENTILE, method="higher")) if sizes else 1.0
    texts = [
        f"{percent_text(percent_change(old, new))}: {quantity(old, 't')} to {quantity(new, 't')}"
        if old or new
        else "none"
        for old, new in zip(base, scenario, strict=True)
    ]
    scale = charts.colour_axis("Change in tonnes", charts.FALL_TO_RISE, -reach, reach, "%")
    return {"name": name, "values": percents, "texts": texts, "scale": scale}
