"""Who uses some links: the tonnes of each flow and chain whose route takes any of them."""

from functools import cache, partial

import numpy as np

from models_core.arrays import Bools
from models_core.matrix import Block
from models_core.network.carrier import Carrier
from models_core.network.supply import NetworkSupply
from models_core.supply.protocol import Cargo


class LinkWatch:
    """`links` marks links of the scenario's network, which has those of the base first."""

    def __init__(self, supply: NetworkSupply, links: Bools) -> None:
        self._supply = supply
        self._routes_passing = cache(partial(Carrier.routes_taking, links=links))

    def users(self, cargo: Cargo) -> Block:
        """A flow counts once, however many of the links it takes."""
        passes = np.zeros(cargo.held_tonnes.shape, bool)
        for chain, leg in self._supply.legs(cargo):
            if not leg.within_zone and (passing := self._routes_passing(leg.carrier)) is not None:
                passes[chain, leg.slots] |= passing[leg.carrier.slots(leg.starts), leg.carrier.slots(leg.ends)]
        used = passes.any(axis=0)
        return Block(cargo.pairs[used], (cargo.held_tonnes * cargo.growth * passes)[None, :, used])
