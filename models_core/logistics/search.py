"""Burn-in for system equilibrium, and annealing. These moves keep no distribution, so no draw is taken during them.

A trunk link pays only once many flows use it, so flows that move one at a time neither open nor close it.
"""

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.logistics.guides import guide_for, marginal_prices
from models_core.logistics.kernels import BITS, MASK, Guide
from models_core.logistics.walker import SHARP, Walker

SETTLING_STEPS, SETTLING_SWEEPS, KICK_SWEEPS = 16, 4, 12
# Alpha times the volume above the threshold, as a multiple of it, at which a link counts as in use, and as full.
IN_USE, FULL = 0.25, 5.0
# The marginal price of a filling link dips below that of a full one.
DIP = 0.88


def settle(walker: Walker, budget: float) -> None:
    """Let trucks fill too easily, then too hardly, so that weak links drain before the true costs apply."""
    market, broad = walker.market, walker.broad_guide()
    for scale in (*np.geomspace(walker.random.uniform(0.05, 1), 1.6, SETTLING_STEPS), 1, 1):
        if walker.moves >= budget:
            break
        eased = market._replace(scale_t=market.scale_t * scale)
        walker.load(eased)
        walker.walk(broad, SETTLING_SWEEPS, eased)
        walker.walk(walker.sharp_guide(eased), SETTLING_SWEEPS, eased)
    walker.load()


def cool(walker: Walker, mu: float) -> None:
    walker.mu = mu
    walker.load()
    walker.walk(walker.broad_guide(), 2 * SETTLING_SWEEPS)
    walker.walk(walker.sharp_guide(), 2 * SETTLING_SWEEPS)
    walker.load()


def kick_links(walker: Walker, budget: float) -> None:
    """Force each trunk link that could go either way open or shut, let flows adjust, and keep what is cheaper."""
    market, broad, sharpness = walker.market, walker.broad_guide(), walker.sharpness(SHARP)
    walker.load()
    worth = _Worth(walker)
    slack = 2 / np.maximum(sharpness, 50 / np.maximum(market.direct, 1e-300))
    links = np.argwhere(np.isfinite(market.price) & ~np.eye(len(market.price), dtype=bool))
    for start, end in walker.random.permutation(links):
        if walker.moves >= budget:
            break
        threshold_t, full_price = market.scale_t[start, end], market.price[start, end]
        fill = market.curves.alpha * (walker.volume[start, end] / threshold_t - 1)
        if fill > FULL:
            continue
        low_price = full_price * market.curves.load_factor * DIP
        concerned = worth.of(start, end) + slack > low_price
        if fill < IN_USE and market.curves.alpha * (market.tonnes[concerned].sum() / threshold_t - 1) < 2 * IN_USE:
            continue
        for place in range(walker.most - 1):
            concerned |= walker.chains >> BITS * place & (MASK | MASK << BITS) == start | end << BITS
        forced = low_price if fill < IN_USE else full_price
        _kick(walker, (start, end), forced, np.flatnonzero(concerned), broad, sharpness)
    walker.walk(walker.sharp_guide(), KICK_SWEEPS)
    walker.load()


def _kick(walker: Walker, link: tuple[int, int], price: float, parcels: Ints, broad: Guide, sharpness: Floats) -> None:
    market, before, cost = walker.market, walker.chains[parcels], walker.cost
    forced = market._replace(price=market.price.copy(), scale_t=market.scale_t.copy())
    prices = marginal_prices(market, walker.volume, walker.factor)
    forced.price[link], forced.scale_t[link], prices[link] = price, np.inf, price
    guide = guide_for(market, walker.most, prices, sharpness, parcels)
    walker.load(forced)
    walker.walk(guide, KICK_SWEEPS, forced, parcels)
    walker.load()
    walker.walk(guide, KICK_SWEEPS, parcels=parcels)
    walker.walk(broad, KICK_SWEEPS, parcels=parcels)
    if walker.cost >= cost:
        walker.chains[parcels] = before
        walker.load()


class _Worth:
    """The most that each parcel could pay for a tonne on a trunk link, at today's marginal prices elsewhere."""

    def __init__(self, walker: Walker) -> None:
        self._market = market = walker.market
        prices = marginal_prices(market, walker.volume, walker.factor)
        self._handling = prices.diagonal()
        hop = np.where(np.eye(len(prices)), 0, prices + self._handling)
        # The cheapest way from each zone to each centre, and back, through up to 0, 1, ... other centres.
        self._into, self._out = [market.access + self._handling], [market.egress]
        for _ in range(walker.most - 1):
            self._into.append(np.array([(way[:, None] + hop).min(axis=0) for way in self._into[-1]]))
            self._out.append(np.array([(hop + way).min(axis=1) for way in self._out[-1]]))
        self._best = market.direct.copy()
        for centre in range(1, len(prices)):
            np.minimum(self._best, self._through(0, centre, centre, -1), out=self._best)

    def of(self, start: int, end: int) -> Floats:
        others = len(self._into) - 2
        ways = [self._through(before, start, end, others - before) for before in range(others + 1)]
        return self._best - np.minimum.reduce(ways) - self._handling[end]

    def _through(self, before: int, start: int, end: int, after: int) -> Floats:
        origins, destinations = self._market.origins, self._market.destinations
        return self._into[before][:, start].take(origins) + self._out[after][:, end].take(destinations)
