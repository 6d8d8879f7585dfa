"""Holmblad's model in plain Python, by listing every state. It shares no code with the sampler."""

from collections import Counter
from itertools import pairwise, permutations, product
from math import exp

import numpy as np
from scipy.sparse import coo_array


class Model:
    """A state gives each parcel a tuple of centres. `table` has the keys of a [consolidation] table."""

    def __init__(self, trade, cost, table):
        self.trade, self.cost, self.table = trade, cost, table
        count = table.get("parcels", 1)
        self.parcels = [(pair, trade[pair] / count) for pair in sorted(trade) for _ in range(count)]
        every = [chain for size in range(table["max_centres"] + 1) for chain in permutations(table["centres"], size)]
        self.choices = [
            [chain for chain in every if all(leg in cost for leg in pairwise((start, *chain, end)))]
            for (start, end), _ in self.parcels
        ]

    def legs(self, state):
        legs = Counter()
        for ((start, end), tonnes), chain in zip(self.parcels, state, strict=True):
            kinds = ["access", *["trunk"] * (len(chain) - 1), "egress"] if chain else ["direct"]
            for leg, kind in zip(pairwise((start, *chain, end)), kinds, strict=True):
                legs[*leg, kind] += tonnes
        return legs

    def prices(self, state):
        """What a tonne of each parcel pays."""
        legs, table = self.legs(state), self.table
        empty, floor = 1 - table["load_factor"], table.get("handling_floor", 1)

        def trunk(leg):
            own = max(self.trade.get(leg, 0), table.get("min_trade_t", min(self.trade.values())))
            excess = max(legs[*leg, "trunk"] - own, 0) / own
            return self.cost[leg] * (1 - empty) / (1 - empty * exp(-table["alpha"] * excess))

        def handling(centre):
            tonnes = sum(t for (_, end, kind), t in legs.items() if end == centre and kind in ("access", "trunk"))
            full = table.get("handling_costs", {}).get(centre, table["handling_cost_per_t"])
            return full * (floor + (1 - floor) * exp(-tonnes / table.get("handling_scale_t", 1)))

        return [
            self.cost[start, chain[0]]
            + sum(map(trunk, pairwise(chain)))
            + sum(map(handling, chain))
            + self.cost[chain[-1], end]
            if chain
            else self.cost[start, end]
            for ((start, end), _), chain in zip(self.parcels, state, strict=True)
        ]

    def total(self, state):
        return sum(price * tonnes for price, (_, tonnes) in zip(self.prices(state), self.parcels, strict=True))

    def system(self):
        costs = {state: self.total(state) for state in product(*self.choices)}
        lowest = min(costs.values())
        weights = {state: (cost / lowest) ** (-1 / self.table["temperature"]) for state, cost in costs.items()}
        total = sum(weights.values())
        return {state: weight / total for state, weight in weights.items()}

    def users(self, pricing):
        """The stationary distribution of eq. (15). Under contracts, the prices held are part of the state."""
        prices = {state: self.prices(state) for state in product(*self.choices)}
        start = ((),) * len(self.parcels)
        states, steps = [(start, tuple(prices[start]))], []
        number = {states[0]: 0}
        for here, (state, held) in enumerate(states):
            for parcel, choices in enumerate(self.choices):
                for chain in choices:
                    moved = (*state[:parcel], chain, *state[parcel + 1 :])
                    quote, picked = prices[moved][parcel], 1 / len(self.parcels) / len(choices)
                    rise = 0 if moved == state else max(quote / held[parcel] - 1, 0)
                    agreed = (*held[:parcel], quote, *held[parcel + 1 :])
                    after = moved, (agreed if pricing == "contract" else tuple(prices[moved]))
                    if after not in number:
                        number[after] = len(states)
                        states.append(after)
                    taken = exp(-rise / self.table["temperature"])
                    steps += [(number[after], here, picked * taken), (here, here, picked * (1 - taken))]
        rows, columns, chances = zip(*steps, strict=True)
        balance = coo_array((chances, (rows, columns))).toarray() - np.eye(len(states))
        balance[0] = 1
        stationary = Counter()
        for (state, _), chance in zip(states, np.linalg.solve(balance, np.eye(len(states))[0]), strict=True):
            stationary[state] += chance
        return stationary

    def mean_legs(self, distribution):
        mean = Counter()
        for state, chance in distribution.items():
            for leg, tonnes in self.legs(state).items():
                mean[leg] += chance * tonnes
        return mean


def apart(first, second):
    """Total variation."""
    return sum(abs(first.get(state, 0) - second.get(state, 0)) for state in {*first, *second}) / 2
