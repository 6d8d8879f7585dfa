"""The report of a run. Its page shows the same."""

from functools import partial

import pandas as pd

from dss.web.reports import Repeat, Report, Table
from scenarios.results.impacts import UNITS
from scenarios.results.presentation import Presentation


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
        notes=[
            f"Figures are for one year, against the base year {settings.base_year}. "
            f"Trade model: {model.title.lower()}. {model.summary}"
        ],
        inputs=result.inputs_read,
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
    frames, titles = result.tables(), result.table_titles
    frames["impacts"] = frames["impacts"].assign(unit=frames["impacts"]["measure"].map(UNITS).fillna(currency))
    tables = {name: Table(titles[name], frame, units.get(name, {})) for name, frame in frames.items()}
    cells = ["origin", "destination", "commodity", "mode", "base_tonnes", "scenario_tonnes"]
    largest = pd.DataFrame(result.comparison["largest_changes"]["od"], columns=cells)
    return tables | {"largest-changes": Table("Largest changes by mode", largest)}
