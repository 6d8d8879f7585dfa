"""Sioux Falls and Chicago Sketch (Transportation Networks for Research), against AequilibraE's skims."""

import numpy as np
import pytest

from tests.core.routing.graphs import assert_conserved, unplaced
from tools.validation.networks import NETWORKS, road_case


@pytest.mark.usefixtures("either_method")
@pytest.mark.parametrize("name", NETWORKS)
def test_skims_and_flows_match_the_reference(reference_data, name):
    case = road_case(reference_data, name)
    network, zones = unplaced(case.nodes, case.tails, case.heads), np.arange(len(case.demand))

    routes = network.routes(case.time)
    cost, (distance,) = routes.skim(zones, zones, [case.length])
    (flows,) = routes.assign(zones, zones, [case.demand])

    np.testing.assert_allclose(cost, case.skim, rtol=1e-9)
    assert flows @ case.time == pytest.approx(case.flow_times_time, rel=1e-9)
    assert flows @ case.length == pytest.approx((case.demand * distance).sum(), rel=1e-9)
    assert_conserved(network, zones, zones, case.demand, flows)
