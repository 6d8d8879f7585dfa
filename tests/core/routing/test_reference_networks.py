"""Sioux Falls and Chicago Sketch (Transportation Networks for Research), against AequilibraE's skims."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.core.routing.graphs import assert_conserved, unplaced


@pytest.mark.usefixtures("either_method")
@pytest.mark.parametrize("case", ["net_siouxfalls", "net_chicago_sketch"])
def test_skims_and_flows_match_the_reference(reference_data, case):
    folder = reference_data / "cases" / case
    expected = json.loads((folder / "expected.json").read_text())
    links, trips = pd.read_csv(folder / "links.csv"), pd.read_csv(next(folder.glob("demand.csv*")))
    network = unplaced(expected["nodes"], links["a_node"] - 1, links["b_node"] - 1)
    time, length = links["free_flow_time"].to_numpy(), links["length"].to_numpy()
    zones = np.arange(expected["zones"])
    demand = np.zeros((len(zones), len(zones)))
    np.add.at(demand, (trips["origin"] - 1, trips["destination"] - 1), trips["trips"])

    routes = network.routes(time)
    cost, (distance,) = routes.skim(zones, zones, [length])
    (flows,) = routes.assign(zones, zones, [demand])

    np.testing.assert_allclose(cost, pd.read_csv(folder / "skim_free_flow_time.csv", index_col=0), rtol=1e-9)
    assert cost.sum() == pytest.approx(expected["skim_sum"], rel=1e-9)
    assert flows @ time == pytest.approx(expected["demand_x_skim"], rel=1e-9)
    assert flows @ length == pytest.approx((demand * distance).sum(), rel=1e-9)
    assert_conserved(network, zones, zones, demand, flows)
