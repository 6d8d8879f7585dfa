"""The report of a run. Its page shows the same."""

from functools import partial

import pandas as pd

from dss.web.reports import Repeat, Report, Table
from scenarios.results.headlines import headline_figures
from scenarios.results.impacts import UNITS
from scenarios.results.presentation import Presentation

FLOWS_NOTE = "Flows are for one year."


def run_report(result: Presentation) -> Report:
    settings, model = result.study.settings, result.trade_model
    return Report(
        title=result.scenario.name,
        study=settings.name,
        summary=result.headline,
        opening="results/figures.html",
        body="results/findings.html",
        appendix="results/coefficients.html",
        context={"result": result},
        warnings=result.summary["warnings"],
        changes={result.scenario.name: result.changes},
        notes=[f"Against the base year {settings.base_year}. Trade model: {model.title.lower()}. {model.summary}"],
        inputs=result.inputs,
        repeat=Repeat(
            [("Freightcast", result.summary["run"]["code_version"]), *result.parameters],
            "freightcast run STUDY --scenario scenario.toml --out results",
            {"scenario.toml": result.scenario_file},
        ),
        tables=partial(_tables, result),
    )


def _tables(result: Presentation) -> dict[str, Table]:
    currency = result.study.settings.currency
    units = {
        name: {column: unit.replace("{currency}", currency) for column, unit in section.column_units.items()}
        for section in result.sections
        for name in section.table_titles
    }
    frames = result.tables()
    frames["impacts"] = frames["impacts"].assign(unit=frames["impacts"]["measure"].map(UNITS).fillna(currency))
    tables = {"headlines": Table("Headline figures", result_headlines(result), note=FLOWS_NOTE)}
    tables |= {name: Table(title, frames[name], units.get(name, {})) for name, title in result.table_titles.items()}
    cells = ["origin", "destination", "commodity", "mode", "base_tonnes", "scenario_tonnes"]
    largest = pd.DataFrame(result.comparison["largest_changes"]["od"], columns=cells)
    return tables | {"largest-changes": Table("Largest changes by mode", largest)}


def result_headlines(result: Presentation) -> pd.DataFrame:
    """figure, unit, base, scenario, change, change_percent."""
    rows = headline_figures([result.summary], result.study.settings.currency, with_base=True)
    table = pd.DataFrame(
        [(row.title, row.unit, *row.values) for row in rows], columns=["figure", "unit", "base", "scenario"]
    )
    table = table.astype({"base": float, "scenario": float}).assign(change=lambda t: t["scenario"] - t["base"])
    return table.assign(change_percent=100 * table["change"] / table["base"].abs().where(table["base"] != 0))
