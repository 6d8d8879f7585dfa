"""For one chain and load type, the cheapest way between every two zones, and its legs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from models_core.arrays import Bools, Floats, Ints
from models_core.network.approaches import PRICE, Approach, Geography, find_approach
from models_core.network.carrier import HAUL, Carrier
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
    """`observed` is (zones, zones): a pair on which the chain is seen in the base is free of every distance rule.

    Each pair has a way out of its origin and a way into its destination; the first is -1 where the chain is not open.
    """

    def __init__(
        self,
        chain: Chain,
        carriers: Mapping[str, Carrier],
        geography: Geography,
        observed: Bools,
        base: "Itineraries | None",
    ) -> None:
        self.carriers = carriers
        self._chain, self._main, self._geography = chain, carriers[chain.main_mode], geography
        in_range = (chain.min_km <= geography.between_km) & (geography.between_km <= chain.max_km)
        available = in_range | observed
        self._sides: list[_Side] = []
        if chain.main_mode == "road":
            self._ways = np.zeros((2, *observed.shape), np.int16)
        else:
            self._sides = [self._side(carriers, end, base) for end in (0, 1)]
            # A new ferry must not take away a chain that ran for want of one.
            self._no_road: Bools = carriers["road"].cut_off(len(observed)) | (base._no_road if base else False)
            self._ways = self._cheapest_ways(observed)
        self._ways[0][~available] = -1
        np.fill_diagonal(self._ways[0], (observed.diagonal() | (chain.main_mode == "road" and not chain.min_km)) - 1)

    def fill_levels(self, origins: Ints, destinations: Ints, levels: Floats, chain: int) -> None:
        """Write the door-to-door levels into (SERVICE_MEASURES, chains, pairs), where the chain is available."""
        from models_core.network.pair_loops import join_levels

        join_levels(origins, destinations, self._ways, *self._parts_of_levels, levels, chain)

    @cached_property
    def _parts_of_levels(self) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats]:
        """By road, the one way at each end is the zone itself, and takes nothing."""
        main, zones = self._main, np.arange(len(self._geography.countries))
        out, into = [main.slots(side.terminals) for side in self._sides] or [zones[:, None]] * 2
        sides = [side.levels for side in self._sides] or [np.zeros((3, len(zones), 1))] * 2
        trunk = main.levels_between_points if (self._ways[0] >= 0).any() else np.empty((3, 0, 0))
        out_levels, into_levels = map(np.ascontiguousarray, sides)
        out, into = np.ascontiguousarray(out), np.ascontiguousarray(into)
        return out, into, out_levels, into_levels, trunk, main.levels(self._hauls_within)

    @cached_property
    def _hauls_within(self) -> Floats:
        """(HAUL, zones), NaN where the chain makes no trip within the zone."""
        geography, used = self._geography, self._ways[0].diagonal() >= 0
        hauls = np.full((len(HAUL), len(used)), np.nan)
        if used.any():
            hauls[:, used] = self._main.price(straight_arcs(geography.within_km[used], geography.countries[used]))
        return hauls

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
        main = self._main
        inside = origins[slots] == destinations[slots]
        if inside.any():
            zones = origins[slots[inside]]
            yield Leg(main, slots[inside], zones, zones, self._hauls_within[:, zones], within_zone=True)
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

        trunk = main.levels_between_points[PRICE].copy()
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
