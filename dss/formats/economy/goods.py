"""Which products travel as which of a study's commodities, and what a tonne of each is worth."""

from collections.abc import Sequence
from itertools import compress

import pandas as pd

from dss.formats.classifications import commodity_correspondences
from dss.formats.economy.labels import built_in
from dss.formats.study.assemble_supply import load_types_of
from models_core.economy.freight import Goods
from models_core.economy.nace import holds, narrowest
from models_core.errors import listing

ASSUMED_GOODS = (
    "There is no table of products as goods: products go to commodities by an assumed, model-compiled list of NST/R "
    "chapters and values per tonne. The tonnes are orders of magnitude, until they are calibrated."
)


def assumed_goods(products: Sequence[str], commodities: pd.DataFrame) -> pd.DataFrame:
    """A `product_goods` table in euros, for products with CPA, NACE or ISIC codes, from the built-in list."""
    listed = pd.DataFrame(built_in("goods")).set_index(["product", "nstr"]).astype(float)
    codes, takers = list(listed.index.unique("product")), _commodities_of_chapters(commodities)
    links = []
    for product in products:
        inside = [code for code in codes if holds(product, code)]
        widest = [code for code in inside if narrowest(code, [other for other in inside if other != code]) is None]
        sources = [holder] if (holder := narrowest(product, codes)) else widest
        links += [
            (product, commodity, part / len(sources), *figures)
            for (source, chapter), *figures in listed.itertuples()
            if source in sources
            for commodity, part in takers[chapter].items()
        ]
    rows = pd.DataFrame(links, columns=["product", "commodity", "part", *listed.columns])
    share, import_share = rows["share"] * rows["part"], rows["import_share"] * rows["part"]
    # Tonnes add up, where values per tonne do not.
    sums = rows[["product", "commodity"]].assign(
        share=share,
        import_share=import_share,
        home_t=share / rows["eur_per_t"],
        export_t=share / rows["traded_eur_per_t"],
        import_t=import_share / rows["traded_eur_per_t"],
    )
    sums = sums[share + import_share > 0].groupby(["product", "commodity"], sort=False, as_index=False).sum()
    imported = sums["import_share"] / sums["import_t"]
    return sums[["product", "commodity", "share", "import_share"]].assign(
        value_per_t=(sums["share"] / sums["home_t"]).fillna(imported),
        export_value_per_t=sums["share"] / sums["export_t"],
        import_value_per_t=imported,
    )


def _commodities_of_chapters(commodities: pd.DataFrame) -> dict[str, dict[str, float]]:
    """A chapter goes to its own commodities, shared by load type; or else to those that have only a load type."""
    table = commodities.reindex(columns=["commodity", "nstr", "load_type"], fill_value="")
    by_load_alone = (table["nstr"] == "") & (table["load_type"] != "")
    table["load_type"] = load_types_of(commodities)
    takers = {}
    for chapter, loads in commodity_correspondences()["nstr_to_load_types"].frame.groupby("source"):
        own = table["nstr"] == chapter
        rows = table[own if own.any() else by_load_alone]
        weights = rows["load_type"].map(dict(loads[["target", "weight"]].to_numpy())).astype(float).fillna(0)
        weights /= rows.groupby("load_type")["commodity"].transform("size")
        if own.any():
            weights = weights / weights.sum() if weights.any() else weights + 1 / len(weights)
        takers[chapter] = dict(zip(rows["commodity"], weights, strict=True))
    return takers


def without_products(goods: Goods, commodities: Sequence[str]) -> list[str]:
    empty = list(compress(commodities, (goods.shares + goods.import_shares).sum(axis=1) == 0))
    return [f"No product goes to these commodities, so they have no trade: {listing(empty)}."] if empty else []
