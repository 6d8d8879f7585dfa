"""How an estimation's report is shown."""

from collections.abc import Mapping
from typing import Any

from computations.method import Report
from dss.formats.study.datasets import Datasets
from dss.web import charts, plots
from dss.web.numbers import MINUS, quantity, rounded

SHARE, COUNT, NUMBER = "share", "count", "number"
MEASURES = {
    "misallocated": ("To the wrong mode, all pairs", SHARE),
    "validated_misallocated": ("To the wrong mode, cross-validated on training pairs", SHARE),
    "held_out_misallocated": ("To the wrong mode, held-out pairs", SHARE),
    "log_r_squared": ("R² of log tonnes, all pairs", NUMBER),
    "held_out_log_r_squared": ("R² of log tonnes, held-out pairs", NUMBER),
    "misplaced": ("Tonnes misplaced, all pairs", SHARE),
    "held_out_misplaced": ("Tonnes misplaced, held-out pairs", SHARE),
    "held_out_pairs": ("Pairs held out", COUNT),
    "r_squared": ("R² of the equation itself", NUMBER),
    "r_squared_within": ("R² within the fixed effects", NUMBER),
    "rho_squared": ("Rho squared, against equal shares", NUMBER),
    "log_likelihood": ("Log-likelihood", NUMBER),
    "deviance": ("Deviance (t)", COUNT),
    "value_of_time": ("Value of time (money per tonne and hour)", NUMBER),
    "effect_variance": ("Variance of the random effect", NUMBER),
    "residual_variance": ("Variance of the rest", NUMBER),
    "rows_used": ("Rows used", COUNT),
    "rows_dropped": ("Rows dropped", COUNT),
    "rows_selected": ("Flows above zero", COUNT),
    "cases": ("Cases with a choice", COUNT),
    "effective_cases": ("Effective cases, given their weights", COUNT),
    "groups": ("Groups", COUNT),
    "fixed_effects": ("Fixed effects", COUNT),
    "place_constants": ("Constants by place", COUNT),
}


def present(report: Report, datasets: Datasets) -> dict[str, Any]:
    models = [
        model
        | {
            "title": title_of(model),
            "coefficients": [in_figures(row) for row in model["coefficients"]],
            "measures": in_words(measures_of(model)),
            "tried": [(row["specification"], written(row["misallocated"], SHARE)) for row in model.get("tried", ())],
        }
        for model in report["models"]
    ]
    return {"models": models, "figures": in_words(report["summary"]), "figure": _plot(report)}


def title_of(model: Mapping[str, Any]) -> str:
    return " · ".join(filter(None, (model["name"], model["stage"])))


def measures_of(model: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in {**model, **model["fit"]}.items() if name in MEASURES}


def in_words(measures: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [(label, written(measures[name], kind)) for name, (label, kind) in MEASURES.items() if name in measures]


def in_figures(coefficient: Mapping[str, Any]) -> dict[str, str]:
    estimate, error = coefficient["estimate"], coefficient["std_error"]
    t = f"{estimate / error:,.1f}".replace("-", MINUS) if error and estimate is not None else ""
    return {"name": coefficient.get("name", ""), "estimate": written(estimate), "std_error": written(error), "t": t}


def written(value: float | None, kind: str = NUMBER) -> str:
    if value is None:
        return "not known"
    if kind == NUMBER:
        return f"{value:.2e}".replace("-", MINUS) if 0 < abs(value) < 1e-4 else rounded(value)
    return f"{value:.1%}" if kind == SHARE else f"{value:,.0f}"


def _plot(report: Report) -> charts.Figure | None:
    series: dict[str, list[tuple[float, float, str]]] = {}
    for model in report["models"]:
        for each in model["points"]:
            sizes = ", ".join(f"{side} {quantity(each[side], report['unit'])}" for side in ("observed", "fitted"))
            label = charts.plain(f"{model['name']}: {each['label']}") + f"<br>{sizes}"
            series.setdefault(each["series"], []).append((each["observed"], each["fitted"], label))
    return plots.fit(series, f"Observed ({report['unit']})", f"Fitted ({report['unit']})") if series else None
