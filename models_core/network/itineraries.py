"""For one chain and load type, the cheapest way between every two zones, and its legs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from models_core.arrays import Bools, Floats, Ints
from models_core.network.approaches import PRICE, Approach, Geography, find_approach
from models_core.network.carrier import Carrier
from models_core.network.chains import Chain
from models_core.network.graph import straight_arcs


@dataclass(frozen=True, eq=False)
class Leg:
    """The same leg of the flows at `slots`, between points. One within a zone uses no links."""

    carrier: Carrier
    slots: Ints
    starts: Ints
    ends: Ints
    hauls: Floats
    within_zone: bool = False


class _Side:
    """Every approach at one end of a chain, side by side: (zones, ways), with each way's feeders as a set."""

    def __init__(self, approaches: Mapping[tuple[str, ...], Approach]) -> None:
        self.approaches = approaches
        self.terminals = np.concatenate([approach.stops[-1] for approach in approaches.values()], axis=1)
        self.levels = np.concatenate([approach.levels for approach in approaches.values()], axis=2)
        self.feeders = [set(key) for key, approach in approaches.items() for _ in range(approach.stops.shape[2])]

    def legs(self, zones: Ints, ways: Ints) -> Iterator[tuple[Carrier, Ints, Ints, Ints]]:
        """Each carrier, the positions that use it, and its stop nearer to the zone and the farther one."""
        first = 0
        for approach in self.approaches.values():
            count = approach.stops.shape[2]
            at = np.flatnonzero((first <= ways) & (ways < first + count))
            stops = approach.stops[:, zones[at], ways[at] - first]
            for step, carrier in enumerate(approach.carriers if len(at) else ()):
                yield carrier, at, stops[step], stops[step + 1]
            first += count


class Itineraries:
    """`observed` is (zones, zones): a pair on which the chain is seen in the base is free of every distance rule."""

    def __init__(
        self,
        chain: Chain,
        carriers: Mapping[str, Carrier],
        geography: Geography,
        observed: Bools,
        base: "Itineraries | None",
    ) -> None:
        self._chain, self._main, self._geography = chain, carriers[chain.main_mode], geography
        in_range = (chain.min_km <= geography.between_km) & (geography.between_km <= chain.max_km)
        self._available = in_range | observed
        self._sides: list[_Side] = []
        if chain.main_mode != "road":
            self._sides = [self._side(carriers, end, base) for end in (0, 1)]
            # A new ferry must not take away a chain that ran for want of one.
            self._no_road: Bools = carriers["road"].cut_off(len(observed)) | (base._no_road if base else False)
            self._ways = self._cheapest_ways(observed)
            self._available &= self._ways[0] >= 0
        np.fill_diagonal(self._available, observed.diagonal() | (chain.main_mode == "road" and not chain.min_km))

    def levels(self, origins: Ints, destinations: Ints) -> Floats:
        """(SERVICE_MEASURES, pairs), door to door."""
        levels = np.full((3, len(origins)), np.nan)
        available = self._available[origins, destinations]
        for leg in self._main_legs(origins, destinations, np.flatnonzero(available)):
            total = self._main.levels(leg.hauls)
            for end, side in enumerate(() if leg.within_zone else self._sides):
                zones = origins[leg.slots], destinations[leg.slots]
                total += side.levels[:, zones[end], self._ways[end][zones]]
            levels[:, leg.slots] = total
        return levels

    def legs(self, origins: Ints, destinations: Ints, slots: Ints) -> Iterator[Leg]:
        """The legs of the pairs at `slots`, on all of which the chain must be available."""
        for main in self._main_legs(origins, destinations, slots):
            yield main
            zones = origins[main.slots], destinations[main.slots]
            for end, side in enumerate(() if main.within_zone else self._sides):
                for carrier, at, near, far in side.legs(zones[end], self._ways[end][zones]):
                    starts, ends = (far, near) if end else (near, far)
                    yield Leg(carrier, main.slots[at], starts, ends, carrier.hauls(starts, ends))

    def _main_legs(self, origins: Ints, destinations: Ints, slots: Ints) -> Iterator[Leg]:
        main, geography = self._main, self._geography
        inside = origins[slots] == destinations[slots]
        if inside.any():
            zones = origins[slots[inside]]
            hauls = main.price(straight_arcs(geography.within_km[zones], geography.countries[zones]))
            yield Leg(main, slots[inside], zones, zones, hauls, within_zone=True)
        if not inside.all():
            pair = origins[slots[~inside]], destinations[slots[~inside]]
            stops = [side.terminals[pair[end], self._ways[end][pair]] for end, side in enumerate(self._sides)]
            starts, ends = stops or pair
            yield Leg(main, slots[~inside], starts, ends, main.hauls(starts, ends))

    def _side(self, carriers: Mapping[str, Carrier], end: int, base: "Itineraries | None") -> _Side:
        chain, feeders = self._chain, self._chain.modes[:-1]
        return _Side(
            {
                used: find_approach(
                    [carriers[mode] for mode in ("road", *used)],
                    chain.main_mode,
                    end == 0,
                    self._geography,
                    chain.min_km,
                    base._sides[end].approaches[used] if base else None,
                )
                for count in range(len(feeders) + 1)
                for used in combinations(feeders, count)
            }
        )

    def _cheapest_ways(self, observed: Bools) -> NDArray[np.int16]:
        """(2, zones, zones): the way out of the origin and the way into the destination, or -1.

        Each feeder must appear at one end at least. Where a truck could go all the way, the terminals must together
        be nearer to their zones than the zones are to each other.
        """
        main, (out, into), between_km = self._main, self._sides, self._geography.between_km
        zones, points = np.arange(len(between_km)), main.graph.points
        ways, best = np.full((2, *between_km.shape), -1, np.int16), np.full(between_km.shape, np.inf)
        if not out.feeders or not into.feeders:
            return ways

        trunk = main.levels(main.hauls(points[:, None], points))[PRICE]
        np.fill_diagonal(trunk, np.nan)
        too_short = main.everywhere.km(points[:, None], points) < self._chain.min_km
        reach_km = np.where(observed | self._no_road, np.inf, between_km)
        out_km, into_km = (main.everywhere.km(zones[:, None], side.terminals) for side in (out, into))

        for first, last in product(range(len(out.feeders)), range(len(into.feeders))):
            if out.feeders[first] | into.feeders[last] != set(self._chain.modes[:-1]):
                continue
            rows, columns = main.slots(out.terminals[:, first]), main.slots(into.terminals[:, last])
            cost = trunk[rows][:, columns] + out.levels[PRICE, :, first, None] + into.levels[PRICE, :, last]
            better = (cost < best) & (out_km[:, first, None] + into_km[:, last] < reach_km)
            better &= observed | ~too_short[rows][:, columns]
            np.copyto(best, cost, where=better)
            ways[0][better], ways[1][better] = first, last
        return ways
