"""The ways between each zone and the terminals of a chain's main mode: by road, then perhaps by feeders."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.network.carrier import Carrier

DISTANCE, TIME, PRICE = range(3)


@dataclass(frozen=True, eq=False)
class Geography:
    """What all chains share. `between_km` is (zones, zones), in a straight line; `within_km` and `countries` are by
    zone. `terminals` gives the points that are open to all the modes that it is given."""

    between_km: Floats
    within_km: Floats
    countries: Ints
    terminals: Callable[..., Ints]


@dataclass(frozen=True, eq=False)
class Approach:
    """A few candidate ways for each zone, all by the same `carriers`, listed from the zone outwards.

    `stops` is (carriers + 1, zones, ways) of points. `levels` is (SERVICE_MEASURES, zones, ways), NaN for no way.
    `shortlists` has, for each carrier, the points at which its leg was allowed to end, or -1.
    """

    carriers: tuple[Carrier, ...]
    stops: Ints
    levels: Floats
    shortlists: tuple[Ints, ...] = ()


def find_approach(
    carriers: Sequence[Carrier],
    main_mode: str,
    outbound: bool,
    geography: Geography,
    min_km: float,
    base: Approach | None,
) -> Approach:
    """Each leg ends at the nearest few terminals where the next mode can take over.

    Those nearest in the `base` stay candidates, so that opening a terminal or a link never takes an option away.
    """
    zones = len(geography.countries)
    approach = Approach((), np.arange(zones).reshape(1, zones, 1), np.zeros((3, zones, 1)))
    modes = [*(carrier.mode for carrier in carriers), main_mode]
    for step, (carrier, handover) in enumerate(zip(carriers, pairwise(modes), strict=True)):
        ends = geography.terminals(*handover)
        if not len(ends) or not approach.stops.size:
            none = np.empty((zones, 0), np.int64)
            stops = np.empty((len(carriers) + 1, zones, 0), np.int64)
            return Approach(tuple(carriers), stops, np.empty((3, zones, 0)), (none,) * len(carriers))
        remembered = base.shortlists[step] if base else None
        approach = _extend(approach, carrier, ends, outbound, min_km if step else None, remembered)
    return approach


def _extend(
    so_far: Approach, carrier: Carrier, ends: Ints, outbound: bool, min_km: float | None, remembered: Ints | None
) -> Approach:
    starts = so_far.stops[-1][..., None]
    leg = carrier.levels(carrier.hauls(starts, ends) if outbound else carrier.hauls(ends, starts))
    if min_km is not None:
        # A feeder must be long enough, and must be joined nearer to the zone than the terminal that it leads to.
        km, zones = carrier.everywhere.km, so_far.stops[0][..., None]
        leg[:, (km(starts, ends) < min_km) | (km(zones, starts) >= km(zones, ends))] = np.nan
    levels = so_far.levels[..., None] + leg
    way = np.nan_to_num(levels[PRICE], nan=np.inf).argmin(axis=1)
    levels = np.take_along_axis(levels, way[None, :, None, :], axis=2)[:, :, 0]

    # NaN sorts last.
    listed = levels[DISTANCE].argsort(axis=1, kind="stable").argsort(axis=1) < carrier.rules.nearest_terminals
    if remembered is not None:
        listed |= (remembered[:, :, None] == ends).any(axis=1)
    listed &= ~np.isnan(levels[PRICE])
    kept = np.argsort(~listed, axis=1, kind="stable")[:, : listed.sum(axis=1).max()]
    listed = np.take_along_axis(listed, kept, axis=1)

    earlier = np.take_along_axis(so_far.stops, np.take_along_axis(way, kept, axis=1)[None], axis=2)
    return Approach(
        (*so_far.carriers, carrier),
        np.concatenate([earlier, ends[kept][None]]),
        np.where(listed, np.take_along_axis(levels, kept[None], axis=2), np.nan),
        (*so_far.shortlists, np.where(listed, ends[kept], -1)),
    )
