"""Several estimations in one table: a column for each, and a block of rows for each commodity."""

from collections.abc import Mapping, Sequence
from typing import Any

from computations.method import Report
from computations.methods._estimation_page import MEASURES, in_figures, measures_of, title_of, written


def side_by_side(reports: Mapping[int, Report]) -> dict[str, Any]:
    """Each row has a value for each report, or None where that one lacks it."""
    by_key = [{(each["commodity"], each["stage"]): each for each in report["models"]} for report in reports.values()]
    models = []
    for key in dict.fromkeys(key for own in by_key for key in own):
        found = [own.get(key) for own in by_key]
        coefficients = [{row["name"]: row for row in each["coefficients"]} if each else {} for each in found]
        models.append(
            {
                "commodity": key[0],
                "title": title_of(next(filter(None, found))),
                "coefficients": _rows(coefficients, [name for own in coefficients for name in own]),
                "fit": _rows([measures_of(each) if each else {} for each in found], list(MEASURES)),
                "standard_errors": [each and each["standard_errors"] for each in found],
                "warnings": [each["warnings"] if each else [] for each in found],
            }
        )
    computations = [
        {"id": pk, "specification": report["specification"], "summary": report["summary"], "covers": len(own)}
        for (pk, report), own in zip(reports.items(), by_key, strict=True)
    ]
    return {"computations": computations, "models": models}


def present_side_by_side(comparison: Mapping[str, Any]) -> dict[str, Any]:
    def in_words(rows: Sequence[Mapping[str, Any]]) -> list[tuple[str, list[str]]]:
        named = [(*MEASURES[row["name"]], row["values"]) for row in rows]
        return [
            (label, ["" if each is None else written(each, kind) for each in values]) for label, kind, values in named
        ]

    models = [
        model
        | {
            "fit": in_words(model["fit"]),
            "coefficients": [
                (row["name"], [each and in_figures(each) for each in row["values"]]) for row in model["coefficients"]
            ],
        }
        for model in comparison["models"]
    ]
    columns = comparison["computations"]
    return {
        "columns": columns,
        "overall": in_words(_rows([column["summary"] for column in columns], list(MEASURES))),
        "cover_differs": any(column["covers"] != len(models) for column in columns),
        "models": models,
    }


def _rows(columns: Sequence[Mapping[str, Any]], order: Sequence[str]) -> list[dict[str, Any]]:
    names = [name for name in dict.fromkeys(order) if any(name in column for column in columns)]
    return [{"name": name, "values": [column.get(name) for column in columns]} for name in names]
