"""The partial-share model's part of a result: imports, exports, potentials and elasticities."""

import pandas as pd

from dss.web import charts
from dss.web.numbers import percent_change, percent_text, quantity
from dss.web.partial_share import TYPE_TITLES, Cell, PaperTable, cost_table, gdp_table, potential_map, time_table
from models_core.partial_share.coefficients import DIRECTIONS
from models_core.partial_share.sensitivity import ALL
from scenarios.results.section import ResultSection

CASES = ("base", "scenario")


class Section(ResultSection):
    template = "results/partial_share.html"
    table_titles = {
        "trade-potential": "Imports, exports and their potential, by home zone",
        "trade-elasticities": "Elasticities of imports and exports to GDP and cost",
    }
    column_units = {"elasticity": "% per %"}

    @property
    def headline(self) -> str:
        imports, exports = (self._change(direction, ALL) for direction in DIRECTIONS)
        text = f"Imports come to {imports.text} ({imports.note}), and exports to {exports.text} ({exports.note})."
        others = self.details["summary"]["unmodelled_tonnes"]
        return f"{text} The other {quantity(others, 't')} are not modelled, and stay at the base." if others else text

    @property
    def figure(self) -> charts.Figure:
        potential, tonnes = self.details["potential"], self.details["tonnes"]["scenario"]
        zones = self.details["zones"]
        return potential_map(self.study.zones, self.shapes, zones, potential["scenario"], tonnes, potential["base"])

    @property
    def paper_tables(self) -> list[PaperTable]:
        details = self.details
        types = [name for name in TYPE_TITLES if name in details["tonnes"]["base"][DIRECTIONS[0]]]
        rows = [([f"{d.capitalize()}s"], [self._change(d, name) for name in types]) for d in DIRECTIONS]
        caption = "In the scenario; in brackets is the change from the base."
        tonnes = PaperTable(
            "Tonnes by freight type", caption, ["Direction"], [*map(TYPE_TITLES.__getitem__, types)], rows
        )
        values = details["value_of_time"]
        logit = "the partial-share logit" if values else "the study's own logit"
        tables = [tonnes, gdp_table(details["gdp_elasticity"])]
        tables.append(cost_table(details["cost_elasticity"], f"{logit}, which this run uses"))
        return [*tables, time_table(values, self.study.settings.currency)] if values else tables

    def tables(self) -> dict[str, pd.DataFrame]:
        details = self.details
        columns = {f"{case}_tonnes": details["tonnes"][case] for case in CASES}
        columns |= {f"{case}_potential_t": details["potential"][case] for case in CASES}
        by_zone = [
            pd.DataFrame(
                {"zone": details["zones"], "direction": direction, "freight_type": name}
                | {column: values[direction][name] for column, values in columns.items()}
            )
            for direction in DIRECTIONS
            for name in details["tonnes"]["base"][direction]
            if name != ALL
        ]
        rows = []
        for direction in DIRECTIONS:
            for name, to_gdp in details["gdp_elasticity"][direction].items():
                to_cost = details["cost_elasticity"][direction][name]
                rows.append((direction, name, "gdp", "", to_gdp))
                rows += [(direction, name, "cost", mode, value) for mode, value in to_cost.items()]
        elasticities = pd.DataFrame(rows, columns=["direction", "freight_type", "to", "mode", "elasticity"])
        return {
            "trade-potential": pd.concat(by_zone, ignore_index=True),
            "trade-elasticities": elasticities.astype({"elasticity": float}),
        }

    def _change(self, direction: str, name: str) -> Cell:
        old, new = (sum(self.details["tonnes"][case][direction][name]) for case in CASES)
        return Cell(quantity(new, "t"), percent_text(percent_change(old, new)))
