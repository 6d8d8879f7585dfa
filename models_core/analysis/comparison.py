"""A result boiled down to what a page or report shows, as plain JSON values."""

from typing import Any

import numpy as np

from models_core.analysis.cells import CellFilter, compare_cells
from models_core.arrays import Floats
from models_core.matrix import Matrix
from models_core.results import Outcome, Result

LARGEST_CHANGES = 10


def tonnes_by_zone(matrix: Matrix) -> Floats:
    """(modes, zones): tonnes that start or end in each zone. A flow within a zone counts once."""
    zones = len(matrix.zones)
    totals = np.zeros((len(matrix.modes) or 1, zones))
    for block in matrix.blocks:
        origins, destinations = np.divmod(block.pairs, zones)
        crossing = origins != destinations
        for total, tonnes in zip(totals, block.values[0], strict=True):
            total += np.bincount(origins, tonnes, zones) + np.bincount(destinations, tonnes * crossing, zones)
    return totals


def compare_with_base(result: Result) -> dict[str, Any]:
    """Totals by commodity and mode, tonnes by zone, and the largest changes. Lists follow the labels given."""
    base, scenario = result.base, result.scenario
    return {
        "zones": list(base.od.zones),
        "commodities": list(base.od.commodities),
        "chains": list(result.chains),
        "modes": list(base.od.modes),
        "base": _outcome(base),
        "scenario": _outcome(scenario),
        "choice_only": {"totals": result.choice_only.to_record()},
        "shipper_benefit": result.benefit.to_record(),
        "choice_coefficients": result.choice.to_record(),
        "details": dict(result.details),
        "largest_changes": {"pc": _largest(base.pc, scenario.pc), "od": _largest(base.od, scenario.od)},
    } | ({"economy": result.accounts.by_zone()} if result.accounts else {})


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        "totals": outcome.totals.to_record(),
        "impacts": outcome.impacts.to_record(),
        "zone_trade": tonnes_by_zone(outcome.pc)[0].tolist(),
        "zone_tonnes_by_mode": tonnes_by_zone(outcome.od).tolist(),
    }


def _largest(base: Matrix, scenario: Matrix) -> list[dict[str, Any]]:
    rows = compare_cells(base, scenario, CellFilter(), limit=LARGEST_CHANGES).rows
    return [row for row in rows if not np.isclose(row["base_tonnes"], row["scenario_tonnes"], rtol=1e-12, atol=0)]
