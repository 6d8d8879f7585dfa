"""Analyses of scenarios with logistics centres."""

from dataclasses import replace

import pytest

from analyses import steps
from analyses.kind import Case, Conclusion
from analyses.kinds import kind_named
from tests.analyses.helpers import concluded, ran
from tests.centres import CENTRES, write_towns
from tests.studies import TOLL

SCENARIO = {"trade_model": "fixed", "consolidation": CENTRES}


def test_consolidation_is_a_part_of_its_own_a_lever_and_a_benefit(tmp_path):
    towns = write_towns(tmp_path)
    summary = ran(towns, **SCENARIO).summary()
    saving = summary["scenario"]["transport_cost"] - summary["base"]["transport_cost"]
    parts = concluded("explain", towns, [TOLL], SCENARIO, figure="transport_cost").findings["parts"]
    assert parts["consolidation"] == pytest.approx(saving)

    handling = {"lever": "consolidation.handling_cost_per_t", "low": 1, "high": 100, "levels": 2}
    changes = concluded("sweep", towns, [], SCENARIO, figure="transport_cost", **handling).findings["changes"]
    assert changes == pytest.approx([saving, 0], abs=1e-3 * -saving)

    present = concluded("appraisal", towns, [], SCENARIO, life_years=1, discount_percent=0).findings["present_values"]
    assert present["shipper_benefit"] == pytest.approx(-saving)


def test_cases_that_did_not_converge_are_counted():
    kind = replace(kind_named("explain"), conclude=lambda question, cases: Conclusion("It falls."))
    found = steps.conclude(kind, None, [Case("One", {}, {"converged": False}), Case("Two", {}, {"converged": True})])
    assert (found.headline, found.findings) == ("It falls. 1 of 2 cases did not converge.", {"converged": False})
