"""The pipeline against a case worked here from the formulas alone, one flow at a time, with the paper's figures."""

import csv
from math import exp, log

import pytest

import freightcast
from tests.studies import FILES, FLOWS_WITHOUT_MODES, TOLL, cells, write_study

COUNTRY = {"MI": "IT", "NA": "IT", "MU": "DE"}
BASE_TOLL = {"IT": 0.13, "DE": 0.18}
ELASTICITIES = {"food": (0.899, 0.618, -0.211, -0.094), "steel": (0.921, 0.781, -0.393, -0.094)}
GAMMA = {"food": 0.223, "steel": 0.301}
LOGSUM_ELASTICITY = {"food": 0.141, "steel": 0.740}
EURO = {"food": -0.015, "steel": 0.124}
GDP = {"MI": 1.1, "NA": 1.1, "MU": 1.0}
POPULATION = {"MI": 1.0, "NA": 0.95, "MU": 1.0}
CHANGES = [
    TOLL,
    {
        "kind": "service",
        "mode": "rail",
        "attribute": "time_h",
        "percent": -10,
        "origins": ["IT"],
        "destinations": ["DE"],
    },
    {"kind": "indicator", "indicator": "gdp", "percent": 10, "zones": ["IT"]},
    {"kind": "indicator", "indicator": "population", "percent": -5, "zones": ["South"]},
    {"kind": "membership", "group": "euro", "action": "leave", "countries": ["IT"]},
]


def rows(name):
    return list(csv.DictReader(FILES[name].splitlines()))


def worked_flow(origin, destination, commodity, observed, pivot, weight=0.1, halve=True, linear=False):
    """Tonnes and kilometres by mode."""
    before, after, km = {}, {}, {}
    for row in rows("service.csv"):
        if (row["origin"], row["destination"]) != (origin, destination):
            continue
        mode, cost, time = row["mode"], float(row["cost_per_t"]), float(row["time_h"])
        km[mode] = float(row["distance_km"])
        [beta] = [r for r in rows("choice.csv") if (r["commodity"], r["mode"]) == (commodity, mode)]
        before[mode] = float(beta["constant"]) + float(beta["cost"]) * cost + float(beta["time"]) * time
        if mode == "road":
            cost += sum((0.35 - BASE_TOLL[COUNTRY[end]]) * km[mode] / 2 / 14 for end in (origin, destination))
        elif (COUNTRY[origin], COUNTRY[destination]) == ("IT", "DE"):
            time *= 0.9
        after[mode] = float(beta["constant"]) + float(beta["cost"]) * cost + float(beta["time"]) * time

    total, base_logsum = sum(observed.values()), log(sum(map(exp, before.values())))
    seen = {m: observed.get(m, 0) / total if pivot else exp(before[m] - base_logsum) for m in before}
    s0 = {m: (1 - weight) * seen[m] + weight * exp(before[m] - base_logsum) for m in before}
    change = log(sum(s0[m] * exp(after[m] - before[m]) for m in before))
    shares = {m: max(0, seen[m] + s0[m] * exp(after[m] - before[m] - change) - s0[m]) for m in before}

    domestic = COUNTRY[origin] == COUNTRY[destination]
    b1, b2, b3, b4 = (b / 2 if domestic and halve else b for b in ELASTICITIES[commodity])
    g_o, g_d = GDP[origin], GDP[destination]
    c_o, c_d = g_o / POPULATION[origin], g_d / POPULATION[destination]
    if linear:
        growth = 1 + b1 * (g_o - 1) + b2 * (g_d - 1) + b3 * (c_o - 1) + b4 * (c_d - 1)
        growth += LOGSUM_ELASTICITY[commodity] * change / abs(base_logsum)
    else:
        growth = g_o**b1 * g_d**b2 * c_o**b3 * c_d**b4 * exp(GAMMA[commodity] * change)
    growth *= 1 if domestic else exp(-EURO[commodity])
    return {m: total * growth * shares[m] / sum(shares.values()) for m in shares}, km


@pytest.mark.parametrize("pivot", [True, False])
@pytest.mark.parametrize(
    ("parameters", "worked_as"),
    [
        ({}, {}),
        ({"modelled_share_weight": 0.4, "halve_domestic_growth": False}, {"weight": 0.4, "halve": False}),
        ({"gravity_formula": "linear"}, {"linear": True}),
    ],
)
def test_every_cell_and_total_agrees(tmp_path, pivot, parameters, worked_as):
    observed, od, pc, tonne_km = {}, {}, {}, {"road": 0, "rail": 0}
    for row in rows("flows.csv"):
        observed.setdefault((row["origin"], row["destination"], row["commodity"]), {})[row["mode"]] = float(
            row["tonnes"]
        )
    for flow, by_mode in observed.items():
        tonnes, km = worked_flow(*flow, by_mode, pivot, **worked_as)
        pc[flow] = sum(tonnes.values())
        for mode in tonnes:
            od[*flow, mode] = tonnes[mode]
            tonne_km[mode] += tonnes[mode] * km[mode]

    study = write_study(tmp_path, {} if pivot else {"flows.csv": FLOWS_WITHOUT_MODES})
    result = freightcast.run(study, {"changes": CHANGES, "parameters": parameters})
    assert cells(result.pc) == pytest.approx(pc, rel=1e-9)
    assert cells(result.od) == pytest.approx({cell: tonnes for cell, tonnes in od.items() if tonnes}, rel=1e-9)
    assert result.summary["scenario"]["tonne_km"] == pytest.approx(tonne_km, rel=1e-9)


def test_value_moves_with_tonnes(three_zones):
    pc = freightcast.run(three_zones, {"changes": CHANGES}).pc
    flow = ("MI", "MU", "food")
    assert cells(pc, "value")[flow] == pytest.approx(3 * cells(pc)[flow])
    assert cells(pc)[flow] != 400
