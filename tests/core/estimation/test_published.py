"""Published estimates and standard errors, through the command."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.core.estimation.conftest import column


@pytest.fixture
def case(reference_data):
    def read(name, file):
        folder = reference_data / "cases" / name
        return pd.read_csv(folder / file), json.loads((folder / "expected.json").read_text())

    return read


def agrees(result, published, tolerance):
    for part, key in (("estimate", "coef"), ("std_error", "se")):
        assert column(result, part) == pytest.approx(
            {name: each[key] for name, each in published.items()}, abs=tolerance
        )


def test_ppml_on_borders(estimate, case):
    flows, expected = case("gravity_agtpa_borders", "flows.csv")
    flows = flows.assign(ln_DIST=np.log(flows["DIST"]), INTL_BRDR=1 * (flows["exporter"] != flows["importer"]))
    result = estimate("ppml", flows, y="trade", x="ln_DIST,CNTG,INTL_BRDR", effects="exporter,importer")
    agrees(result, expected["ppml"]["params"], 1e-6)
    assert (result["rows_used"], result["rows_dropped"], round(result["fit"]["deviance"])) == (4761, 0, 4542202)


def test_ppml_on_thirty_countries(estimate, case):
    flows, expected = case("gravity_gegravity30", "flows.csv")
    published = expected["ppml"]["params"]
    agrees(estimate("ppml", flows, y="trade", x=",".join(published), effects="exporter,importer"), published, 1e-6)


def test_random_effects_on_grunfeld(estimate, case):
    panel, expected = case("re_grunfeld", "panel.csv")
    result = estimate("random-effects", panel.sample(frac=1, random_state=0), y="inv", x="value,capital", group="firm")
    agrees(result, expected["params"], 1e-6)
    assert result["fit"]["effect_variance"] == pytest.approx(expected["sigma2_effect"], abs=0.01)


def test_heckman_on_womens_wages(estimate, case):
    women, expected = case("heckman_womenwk", "data.csv")
    result = estimate("heckman", women, y="wage", x="education,age", z="married,children,education,age")
    for name in ("rho", "sigma"):
        assert result["coefficients"].pop(name)["estimate"] == pytest.approx(expected[name], abs=1e-5)
    agrees(result, expected["outcome"] | {f"selection:{k}": v for k, v in expected["selection"].items()}, 3e-5)
    assert (result["log_likelihood"], result["rows_used"]) == (pytest.approx(expected["loglik"], abs=1e-4), 2000)


@pytest.mark.parametrize(("model", "nests", "tolerance"), [("mnl", [], 3e-6), ("nested", ["old=TRAIN,CAR"], 1e-4)])
def test_logit_on_swissmetro(estimate, case, model, nests, tolerance):
    wide, expected = case("logit_swissmetro", "data.csv")
    wide, expected = wide[wide["PURPOSE"].isin((1, 3)) & (wide["CHOICE"] != 0)], expected[model]
    long = pd.concat(
        pd.DataFrame(
            {
                "case": wide.index,
                "mode": mode,
                "chosen": 1 * (wide["CHOICE"] == number),
                "asc_train": 1 * (mode == "TRAIN"),
                "asc_car": 1 * (mode == "CAR"),
                "b_time": wide[f"{mode}_TT"] / 100,
                "b_cost": wide[f"{mode}_CO"] / 100 * ((wide["GA"] == 0) | (mode == "CAR")),
            }
        )[(wide[f"{mode}_AV"] == 1) & ((wide["SP"] != 0) | (mode == "SM"))]
        for number, mode in enumerate(("TRAIN", "SM", "CAR"), start=1)
    )
    flags = {"case": "case", "alternative": "mode", "y": "chosen", "x": "asc_train,asc_car,b_time,b_cost"}
    robust = {name: each | {"se": expected["robust_se"][name]} for name, each in expected["params"].items()}
    for se, published in (("classical", dict(expected["params"])), ("robust", robust)):
        if mu := published.pop("nest_parameter", None):
            published["lambda:old"] = {"coef": 1 / mu["coef"], "se": mu["se"] / mu["coef"] ** 2}
        result = estimate("logit", long, nest=nests, se=se, **flags)
        agrees(result, published, tolerance)
        assert result["log_likelihood"] == pytest.approx(expected["loglik"], abs=1e-5)


def test_logit_on_tonnes_by_road_barge_and_rail(estimate, case):
    wide, expected = case("logit_freight_jourquin", "od_1000.csv")
    long = pd.concat(
        pd.DataFrame({"pair": wide.index, "mode": mode, "tonnes": wide[f"qty.{mode}"], "money": wide[f"cost.{mode}"]})
        for mode in (1, 2, 3)
    ).dropna(subset="money")
    long = long.assign(
        asc_barge=1 * (long["mode"] == 2), asc_rail=1 * (long["mode"] == 3), cost=(long["money"] ** 0.7 - 1) / 0.7
    )
    result = estimate("logit", long, case="pair", alternative="mode", y="tonnes", x="asc_barge,asc_rail,cost")
    published = {name: each["coef"] for name, each in expected["readme_values"]["params"].items()}
    assert column(result) == pytest.approx(published, abs=1e-6)
