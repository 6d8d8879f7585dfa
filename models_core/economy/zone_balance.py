"""The provincial balance: what each zone keeps, and what it trades with the other zones and with abroad."""

from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats
from models_core.economy.national import shares_of
from models_core.economy.quotients import Localised, Quotient, self_sufficiency

ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Margins:
    """Each is (products or commodities, home zones). `sales` and `purchases` are with the other home zones."""

    within: Floats
    sales: Floats
    purchases: Floats
    exports: Floats
    imports: Floats


def zone_balance(economy: Localised, quotient: Quotient, delta: float) -> Margins:
    """Local production meets the local demand for it first, and the other zones make up any shortfall.

    The nation's exports, and its re-exports, leave in proportion to the surpluses. The rest goes to the other zones.
    """
    table, shares = economy.table, economy.shares
    domestic = table.domestic[:, :-1]
    supply = (table.production.sum(axis=1) + table.released)[:, None] * economy.supply_shares
    wanted = [
        (domestic * self_sufficiency(economy, zone, quotient, delta)) @ shares[:, zone]
        for zone in range(len(economy.sizes))
    ]
    within = np.minimum(np.transpose(wanted), supply)
    surplus, noise = supply - within, ROUNDING * supply.sum(axis=1, keepdims=True)
    surplus[surplus <= noise] = 0
    exporters = np.where(surplus.any(axis=1, keepdims=True), shares_of(surplus), economy.supply_shares)
    purchases = domestic @ shares - within
    purchases[purchases <= noise] = 0
    sales = exporters * purchases.sum(axis=1, keepdims=True)
    kept = trade_with_itself(sales, purchases)
    sales, purchases = (np.where(side - kept > noise, side - kept, 0) for side in (sales, purchases))
    purchases *= sales.any(axis=1, keepdims=True)
    return Margins(
        within=within + kept,
        sales=shares_of(sales) * purchases.sum(axis=1, keepdims=True),
        purchases=purchases,
        exports=exporters * (table.domestic + table.imported)[:, -1:],
        imports=table.imported[:, :-1] @ shares + exporters * table.imported[:, -1:],
    )


def trade_with_itself(sales: Floats, purchases: Floats) -> Floats:
    """What a zone would sell beyond all that the others buy. It can only stay in the zone."""
    return np.maximum(sales + purchases - sales.sum(axis=1, keepdims=True), 0)
