"""The few figures by which runs are judged, from their summaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dss.web.names import mode_name
from dss.web.numbers import total
from models_core.study import ordered_modes

Summary = Mapping[str, Any]


@dataclass(frozen=True)
class Headline:
    """One figure in several cases. None is "not known"."""

    key: str
    title: str
    unit: str
    values: list[float | None]


def headline_figures(summaries: Sequence[Summary], currency: str, with_base: bool) -> list[Headline]:
    """The scenario of each summary, after the first one's base if that is asked for. Rows of zeros are left out."""
    cases = [summary["scenario"] for summary in summaries]
    gains = [total(summary["shipper_benefit"].values()) for summary in summaries]
    incomes = [summary.get("economy", {}).get("real_income_percent") for summary in summaries]
    if with_base:
        cases, gains, incomes = [summaries[0]["base"], *cases], [0.0, *gains], [0.0, *incomes]

    def summed(measure: str) -> list[float | None]:
        return [total(case[measure].values()) for case in cases]

    modes = ordered_modes(mode for case in cases for mode in case["tonne_km"])
    rows = [
        Headline("traded_tonnes", "Trade", "t", [case["traded_tonnes"] for case in cases]),
        Headline("stranded_tonnes", "Stranded", "t", [case["stranded_tonnes"] for case in cases]),
        *(
            Headline(
                f"tonne_km:{mode}",
                f"Freight by {mode_name(mode)}",
                "tonne-km",
                [c["tonne_km"].get(mode, 0) for c in cases],
            )
            for mode in modes
        ),
        Headline("co2e_t", "CO2e", "t", summed("co2e_t")),
        Headline("transport_cost", "Transport bill", currency, [case["transport_cost"] for case in cases]),
        Headline("external_cost", "External cost", currency, summed("external_cost")),
        Headline("net_revenue", "Net revenue", currency, [_net_revenue(case) for case in cases]),
        Headline("shipper_benefit", "Shippers' benefit over the base", currency, gains),
    ]
    if any("economy" in summary for summary in summaries):
        rows.append(Headline("real_income_percent", "Real income over the base", "%", incomes))
    return [row for row in rows if any(value != 0 for value in row.values)]


def with_difference(table: pd.DataFrame, old: str, new: str) -> pd.DataFrame:
    """Adds `difference`, and `difference_percent` where the old figure is above zero and no percentage itself."""
    table = table.astype({old: float, new: float})
    difference, whole = table[new] - table[old], table[old].where((table[old] > 0) & (table["unit"] != "%"))
    return table.assign(difference=difference, difference_percent=100 * difference / whole)


def _net_revenue(case: Summary) -> float | None:
    tolls, carbon, subsidy = (total(case[name].values()) for name in ("toll_revenue", "carbon_revenue", "subsidy"))
    return None if tolls is None or carbon is None or subsidy is None else tolls + carbon - subsidy
