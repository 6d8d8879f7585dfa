"""Published estimates and standard errors, through the command."""

import pytest

from tools.validation import estimators


def test_ppml_on_borders(reference_data):
    check, result, _ = estimators.borders(reference_data)
    assert check.gap < 1e-6
    assert (result["rows_used"], result["rows_dropped"], round(result["fit"]["deviance"])) == (4761, 0, 4542202)


def test_ppml_on_thirty_countries(reference_data):
    assert estimators.thirty_countries(reference_data).check.gap < 1e-6


def test_random_effects_on_grunfeld(reference_data):
    check, result, expected = estimators.grunfeld(reference_data)
    assert check.gap < 1e-6
    assert result["fit"]["effect_variance"] == pytest.approx(expected["sigma2_effect"], abs=0.01)


def test_heckman_on_womens_wages(reference_data):
    check, result, expected = estimators.womens_wages(reference_data)
    assert check.gap < 3e-5
    for name in ("rho", "sigma"):
        assert result["coefficients"][name]["estimate"] == pytest.approx(expected[name], abs=1e-5)
    assert (result["log_likelihood"], result["rows_used"]) == (pytest.approx(expected["loglik"], abs=1e-4), 2000)


@pytest.mark.parametrize("errors", ["classical", "robust"])
@pytest.mark.parametrize(("model", "tolerance"), [("mnl", 3e-6), ("nested", 1e-4)])
def test_logit_on_swissmetro(reference_data, model, tolerance, errors):
    check, result, expected = estimators.swissmetro(reference_data, model, errors)
    assert check.gap < tolerance
    assert result["log_likelihood"] == pytest.approx(expected["loglik"], abs=1e-5)


def test_logit_on_tonnes_by_road_barge_and_rail(reference_data):
    assert estimators.road_barge_and_rail(reference_data).check.gap < 1e-6
