"""Impacts in a study that has only a service table."""

from math import exp, log

import pytest
from scipy.integrate import quad

from models_core.errors import InputError
from tests.core.network.helpers import run, warned
from tests.studies import FILES, TOLL, edited, write_study

ROAD_TKM = {"IT": 900 * 780 + (700 * 500 + 250 * 1120) / 2, "DE": (700 * 500 + 250 * 1120) / 2}
RAIL_TKM = 100 * 800 + 1300 * 560
ONE_FLOW = {"flows.csv": "origin,destination,commodity,tonnes\nMI,MU,food,1000\n"}


def test_the_base_has_vehicles_emissions_and_revenue(three_zones):
    result, road = run(three_zones), sum(ROAD_TKM.values())
    base = result.summary["base"]
    assert base["vehicle_km"] == pytest.approx({"road": road / 14, "rail": RAIL_TKM / (1000 * 0.7 * 0.75)})
    assert base["co2e_t"] == pytest.approx({"road": road * 89e-6, "rail": RAIL_TKM * 18e-6})
    assert base["external_cost"] == pytest.approx({"road": road * 0.042, "rail": RAIL_TKM * 0.013})
    rows = result.impacts.query("measure == 'toll_revenue'").set_index(["by", "code"])["base"]
    assert rows["country"].to_dict() == pytest.approx(
        {"IT": ROAD_TKM["IT"] * 0.13 / 14, "DE": ROAD_TKM["DE"] * 0.18 / 14}
    )
    assert rows["zone"]["MU"] == pytest.approx(ROAD_TKM["DE"] * 0.155 / 14)
    assert rows["commodity"]["steel"] == pytest.approx(300 * 500 * 0.155 / 14)


@pytest.mark.parametrize("trade_model", ["fixed", "pivot_gravity"])
def test_the_benefit_is_the_logsum_change_in_money(tmp_path, trade_model):
    road, rail, toll = -0.04 * 50 - 0.08 * 8, -0.9 - 0.04 * 38 - 0.06 * 24, 500 * (0.35 - 0.155) / 14
    change = log(exp(road - 0.04 * toll) + exp(rail)) - log(exp(road) + exp(rail))
    gamma = 0.223 * (trade_model != "fixed")
    tonnes = quad(lambda part: 1000 * exp(gamma * change * part), 0, 1)[0]
    result = run(write_study(tmp_path, ONE_FLOW), TOLL, trade_model=trade_model)
    assert result.summary["shipper_benefit"] == pytest.approx({"road": tonnes * change / 0.04, "rail": 0}, rel=1e-9)
    by_zone = result.impacts.query("measure == 'shipper_benefit' and by == 'zone'").set_index("code")["scenario"]
    assert by_zone.to_dict() == pytest.approx(dict.fromkeys(["MI", "MU"], tonnes * change / 0.08))


def test_a_prohibitive_charge_has_a_bounded_loss_and_a_warning(tmp_path):
    study = write_study(tmp_path, {"flows.csv": "origin,destination,commodity,tonnes\nNA,MU,food,100\n"})
    result = run(study, TOLL | {"per_vehicle_km": 500}, trade_model="pivot_gravity")
    assert result.summary["shipper_benefit"]["road"] == pytest.approx(-100 / (0.223 * 0.04))
    assert warned(result, "Flows of 100 t (commodity food) lose over 90% of their trade")


def test_the_loss_from_a_closure_is_booked_to_the_closed_mode(tmp_path):
    lead = (-0.9 - 0.04 * 38 - 0.06 * 24) - (-0.04 * 50 - 0.08 * 8)
    benefit = run(write_study(tmp_path, ONE_FLOW), {"kind": "closure", "mode": "rail"}).summary["shipper_benefit"]
    assert benefit == pytest.approx({"road": 0, "rail": -1000 * log(1 + exp(lead)) / 0.04})


@pytest.mark.parametrize(
    ("changes", "cost", "co2e_share", "vehicles_share"),
    [
        ([{"kind": "fuel_price", "percent": 20}], 98 + 1120 * 0.006, 1, 1),
        ([{"kind": "carbon_price", "per_t_co2e": 100, "modes": "road"}], 98 + 1120 * 0.0089, 1, 1),
        ([{"kind": "subsidy", "mode": "road", "per_tonne_km": 0.01, "countries": "DE"}], 98 - 5.6, 1, 1),
        ([{"kind": "payload", "mode": "road", "percent": 25}], 98 / 1.25, 0.8, 0.8),
        (
            [TOLL, {"kind": "payload", "mode": "road", "percent": 25, "running_cost_percent": 10}],
            (98 - 1120 * 0.155 / 14) * 0.88 + 1120 * 0.35 / 17.5,
            0.88,
            0.8,
        ),
    ],
)
def test_prices_change_the_cost_of_a_captive_flow(tmp_path, changes, cost, co2e_share, vehicles_share):
    study = write_study(tmp_path, {"flows.csv": "origin,destination,commodity,tonnes\nNA,MU,food,1\n"})
    scenario = run(study, *changes).summary["scenario"]
    assert scenario["transport_cost"] == pytest.approx(cost)
    assert scenario["co2e_t"]["road"] == pytest.approx(1120 * 89e-6 * co2e_share)
    assert scenario["vehicle_km"]["road"] == pytest.approx(80 * vehicles_share)


def test_what_is_not_known_is_never_counted_as_zero(tmp_path):
    study = write_study(tmp_path, {name: text.replace("rail", "barge") for name, text in FILES.items()})
    result = run(study, TOLL)
    assert result.summary["scenario"]["co2e_t"]["barge"] is None
    assert "CO2e" not in result.headline
    assert warned(result, "lacks figures for barge")
    with pytest.raises(InputError, match="no co2e_g_per_tkm for barge"):
        run(study, {"kind": "carbon_price", "per_t_co2e": 100})


def test_euro_costs_are_not_passed_off_as_another_currency(tmp_path):
    base = run(write_study(tmp_path, edited("study.toml", "2010", '2010\ncurrency = "DKK"'))).summary["base"]
    assert (base["external_cost"]["road"], base["co2e_t"]["road"] > 0) == (None, True)


def test_a_benefit_needs_a_cost_coefficient(tmp_path):
    choice = FILES["choice.csv"].replace("-0.04", "0")
    result = run(write_study(tmp_path, {"choice.csv": choice}), TOLL)
    assert result.summary["shipper_benefit"]["road"] is None
    assert warned(result, "benefit is not known for commodity food")
