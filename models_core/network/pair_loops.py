"""The compiled loops that follow a chain's itineraries over many zone pairs."""

import numpy as np
from numpy.typing import NDArray

from models_core.arrays import Floats, Ints
from models_core.routing.kernels import kernel


@kernel
def join_levels(
    origins: Ints,
    destinations: Ints,
    ways: NDArray[np.int16],
    out_slots: Ints,
    into_slots: Ints,
    out_levels: Floats,
    into_levels: Floats,
    trunk: Floats,
    within: Floats,
    levels: Floats,
    chain: int,
) -> None:
    """Fill one `chain` of `levels` (SERVICE_MEASURES, chains, pairs) with its main leg plus the way at each end."""
    for at in range(len(origins)):
        origin, destination = origins[at], destinations[at]
        first, last = ways[0, origin, destination], ways[1, origin, destination]
        if first < 0:
            continue
        if origin == destination:
            for measure in range(3):
                levels[measure, chain, at] = within[measure, origin]
            continue
        start, end = out_slots[origin, first], into_slots[destination, last]
        for measure in range(3):
            main = trunk[measure, start, end]
            levels[measure, chain, at] = (
                main + out_levels[measure, origin, first] + into_levels[measure, destination, last]
            )
