"""From products in money to commodities in money and tonnes, abroad too, and on to first flows between zones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_core.arrays import Floats
from models_core.economy.balancing import balance
from models_core.economy.national import NationalTable, ratio, shares_of
from models_core.economy.zone_balance import Margins
from models_core.errors import InputError, unknown

SHORTEST_KM = 10.0
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Partners:
    """Each is (products, foreign zones). The weights are the nation's exports FOB and its imports CIF, in any unit."""

    export_weights: Floats
    import_weights: Floats
    cif_over_fob: Floats


@dataclass(frozen=True, eq=False)
class Goods:
    """Each is (commodities, products): the share of a product's value, and its tonnes for a unit at basic prices."""

    shares: Floats
    import_shares: Floats
    home_t: Floats
    export_t: Floats
    import_t: Floats


@dataclass(frozen=True, eq=False)
class Trade:
    """By commodity. `bought` and `sold` are (commodities, foreign zones): their trade with the home zones."""

    home: Margins
    bought: Floats
    sold: Floats


def goods_from(table: pd.DataFrame, products: Sequence[str], commodities: Sequence[str]) -> Goods:
    """From a `product_goods` table. A product with no row is no freight."""
    if strays := [product for product in table["product"].unique() if product not in products]:
        raise InputError(*(f"products as goods: {unknown('product', product, products)}" for product in strays))
    cells = pd.Index(commodities).get_indexer(table["commodity"]), pd.Index(products).get_indexer(table["product"])

    def column(name: str, otherwise: str) -> pd.Series:
        return table.get(name, table[otherwise]).fillna(table[otherwise])

    def laid_out(values: pd.Series) -> Floats:
        layer = np.zeros((len(commodities), len(products)))
        layer[cells] = values
        return layer

    share, import_share = table["share"], column("import_share", "share")
    return Goods(
        shares=laid_out(share),
        import_shares=laid_out(import_share),
        home_t=laid_out(share / table["value_per_t"]),
        export_t=laid_out(share / column("export_value_per_t", "value_per_t")),
        import_t=laid_out(import_share / column("import_value_per_t", "value_per_t")),
    )


def partner_shares(totals: Floats, weights: Floats) -> Floats:
    """(products, foreign zones): the nation's exports or imports, shared out."""
    return totals[:, None] * shares_of(weights)


def fob_to_cif(partners: Partners) -> Floats:
    """By product: exports CIF over exports FOB, the same for every home zone."""
    weights = partners.export_weights
    return ratio((weights * partners.cif_over_fob).sum(axis=1), weights.sum(axis=1), otherwise=1)


def trade_in_money(margins: Margins, partners: Partners, goods: Goods) -> Trade:
    """Exports and imports are both CIF."""
    bought = partner_shares(margins.exports.sum(axis=1), partners.export_weights) * partners.cif_over_fob
    sold = partner_shares(margins.imports.sum(axis=1), partners.import_weights)
    home = _converted(margins, goods.shares, goods.shares * fob_to_cif(partners), goods.import_shares)
    return Trade(home, goods.shares @ bought, goods.import_shares @ sold)


def trade_in_tonnes(
    margins: Margins, partners: Partners, goods: Goods, basic: NationalTable, priced: NationalTable
) -> Trade:
    """`margins` are at the prices of `priced`. Taxes, trade margins and freight charges add value, but no tonnes."""
    at_home, exported, imported = (
        per_unit * ratio(plain, dear)
        for per_unit, plain, dear in zip(
            (goods.home_t, goods.export_t, goods.import_t), _blocks(basic), _blocks(priced), strict=True
        )
    )
    bought = partner_shares(margins.exports.sum(axis=1), partners.export_weights)
    sold = partner_shares(margins.imports.sum(axis=1), partners.import_weights)
    return Trade(_converted(margins, at_home, exported, imported), exported @ bought, imported @ sold)


def _blocks(table: NationalTable) -> tuple[Floats, Floats, Floats]:
    return table.domestic[:, :-1].sum(axis=1), (table.domestic + table.imported)[:, -1], table.imported.sum(axis=1)


def _converted(margins: Margins, at_home: Floats, exported: Floats, imported: Floats) -> Margins:
    return Margins(
        within=at_home @ margins.within,
        sales=at_home @ margins.sales,
        purchases=at_home @ margins.purchases,
        exports=exported @ margins.exports,
        imports=imported @ margins.imports,
    )


def distance_decay(km: Floats, exponent: float) -> Floats:
    """km^-exponent, with a floor on the distance for zones that share a centre."""
    return (np.maximum(km, SHORTEST_KM) / SHORTEST_KM) ** -exponent


def first_flows(trade: Trade, commodity: int, decay: Floats, zones: Sequence[str]) -> Floats:
    """(zones, zones), home zones first: the three blocks of eq. (1) balanced to their margins, and the diagonal."""
    margins, count = trade.home, trade.home.within.shape[1]
    home, abroad = slice(None, count), slice(count, None)
    flows = np.zeros_like(decay)
    flows[home, home] = _between_zones(
        decay[home, home], margins.sales[commodity], margins.purchases[commodity], zones[home]
    ) + np.diag(margins.within[commodity])
    if len(zones) > count:
        for rows, columns, sent, received in (
            (home, abroad, margins.exports, trade.bought),
            (abroad, home, trade.sold, margins.imports),
        ):
            flows[rows, columns] = balance(
                decay[rows, columns], sent[commodity], received[commodity], zones[rows], zones[columns], TOLERANCE
            ).matrix
    return flows


def _between_zones(decay: Floats, sales: Floats, purchases: Floats, zones: Sequence[str]) -> Floats:
    hub = (sales + purchases).argmax()
    if sales[hub] + purchases[hub] < sales.sum() * (1 - TOLERANCE):
        return balance(decay * (1 - np.eye(len(decay))), sales, purchases, zones, zones, TOLERANCE).matrix
    # One zone is at an end of every flow, so the margins alone fix them all.
    flows = np.zeros_like(decay)
    flows[hub], flows[:, hub] = purchases, sales
    flows[hub, hub] = 0
    return flows
