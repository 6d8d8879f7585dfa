"""Between the tables, in regions, sectors and money, and a study's flows, in zones, commodities and tonnes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from models_core.arrays import Bools, Floats, Ints, sums_by
from models_core.choice.protocol import ChoiceModel
from models_core.economy.freight import Goods, goods_from
from models_core.economy.national import ratio, shares_of
from models_core.errors import InputError
from models_core.matrix import Block
from models_core.mode_split import base_service
from models_core.mrio.leontief import Economy
from models_core.mrio.regions import ABROAD
from models_core.mrio.tables import RegionalTables
from models_core.study import Study
from models_core.supply.protocol import Supply
from models_core.trade.protocol import Accessibility, Growth


@dataclass(frozen=True, eq=False)
class Ends:
    """One commodity's base flows, with the region at each end, or ABROAD."""

    flows: Block
    origins: Ints
    destinations: Ints

    @property
    def at_home(self) -> Bools:
        return (self.origins != ABROAD) & (self.destinations != ABROAD)

    @property
    def exported(self) -> Bools:
        return (self.origins != ABROAD) & (self.destinations == ABROAD)

    @property
    def imported(self) -> Bools:
        return (self.origins == ABROAD) & (self.destinations != ABROAD)

    @cached_property
    def tonnes(self) -> Floats:
        return self.flows.values[0].sum(axis=0)


@dataclass(frozen=True, eq=False)
class Freight:
    study: Study

    @property
    def tables(self) -> RegionalTables:
        return self.study.regional_economy.tables

    @cached_property
    def goods(self) -> Goods:
        return goods_from(self.study.tables["product_goods"], self.tables.sectors, self.study.commodities)

    def ends(self, commodity: int) -> Ends:
        flows, regions = self.study.flows.block(commodity), self.study.regional_economy.region_of_zone
        return Ends(flows, *regions[np.array(np.divmod(flows.pairs, len(regions)))])

    def between_regions(self, ends: Ends, amounts: Floats) -> Floats:
        """(origins, destinations): `amounts` on each flow, summed."""
        count, home = len(self.tables.regions), ends.at_home
        cells = ends.origins[home] * count + ends.destinations[home]
        return sums_by(cells, amounts[home], count * count).reshape(count, count)

    def survey(self) -> Floats:
        """The trade survey where it has the sector; or else the flows of its commodities, or of all goods."""
        flows = np.array([self.between_regions(ends, ends.flows.values[-1].sum(axis=0)) for ends in self._all_ends()])
        survey = np.tensordot(self.goods.shares.T, shares_of(flows, axis=1), 1)
        survey[~survey.any(axis=(1, 2))] = flows.sum(axis=0)
        if (given := self.study.tables.get("trade_survey")) is not None:
            regions, sectors = pd.Index(self.tables.regions), pd.Index(self.tables.sectors)
            cells = (
                sectors.get_indexer(given["sector"]),
                *(regions.get_indexer(given[end]) for end in ("origin", "destination")),
            )
            survey[cells[0]] = 0
            survey[cells] = given["value"]
        return survey

    def base_disutility(self, supply: Supply, choice: ChoiceModel) -> tuple[Floats, Bools]:
        """d of eq. (23), and where it is known: on the pairs that trade the sector's main commodity.

        Elsewhere it is the destination's mean, or for a region's own supply its least, and serves only for prices.
        """
        per_t, seen = [], []
        for commodity, ends in enumerate(self._all_ends()):
            logsum, home = np.zeros(len(ends.tonnes)), ends.at_home
            if self.goods.home_t[commodity].any() and home.any():
                flows = Block(ends.flows.pairs[home], ends.flows.values[..., home])
                service, money = (
                    base_service(self.study, supply, commodity, flows),
                    choice.money_per_utility(commodity),
                )
                self._require_a_price(commodity, np.isfinite(money).any())
                logsum[home] = choice.respond(commodity, service, service, None, 0).base_logsum * np.nanmedian(money)
            weights = ends.tonnes * np.isfinite(logsum)
            total, sums = (
                self.between_regions(ends, weights * each) for each in (1, np.where(weights > 0, -logsum, 0))
            )
            known, mean = total > 0, ratio(sums.sum(axis=0), total.sum(axis=0))
            found = np.where(known, ratio(sums, total), mean)
            np.fill_diagonal(found, np.where(np.diag(known), np.diag(found), found.min(axis=0)))
            per_t.append(found)
            seen.append(known)
        is_freight = (self.goods.home_t.sum(axis=0) > 0)[:, None, None]
        return self._by_sector(per_t), np.array(seen)[self.goods.home_t.argmax(axis=0)] & is_freight

    def disutility_change(self, accessibility: Callable[[int], Accessibility]) -> Floats:
        """The change in d: what shippers lose on a tonne, averaged over the tonnes between two regions."""
        per_t = []
        for commodity, ends in enumerate(self._all_ends()):
            gains = accessibility(commodity).gain_per_t * self.goods.home_t[commodity].any()
            self._require_a_price(commodity, not np.isnan(gains[ends.at_home]).any())
            per_t.append(
                -ratio(self.between_regions(ends, ends.tonnes * gains), self.between_regions(ends, ends.tonnes))
            )
        return self._by_sector(per_t)

    def export_growth(self, partner_growth: Floats) -> Floats:
        """(regions, sectors): the growth of each zone abroad, averaged over the exports that go there."""
        rise = [self._partners_mean(ends, partner_growth) - 1 for ends in self._all_ends()]
        weights = shares_of(self.goods.shares, axis=0)
        # Services go where goods do.
        weights[:, ~weights.any(axis=0)] = shares_of(
            np.array([ends.flows.values[-1][:, ends.exported].sum() for ends in self._all_ends()])
        )[:, None]
        return 1 + np.transpose(rise) @ weights

    def growth(self, commodity: int, base: Economy, new: Economy, partner_growth: Floats) -> tuple[Growth, float]:
        """New over base on each flow; and the tonnes of new trade that find no base flow to carry them."""
        ends, goods, count = self.ends(commodity), self.goods, len(self.tables.regions)
        home, out, into = ends.at_home, ends.exported, ends.imported
        measures, lost = list[Floats](), 0.0
        for made, sold, bought in (
            (goods.home_t, goods.export_t, goods.import_t),
            (goods.shares, goods.shares, goods.import_shares),
        )[: len(self.study.flows.measures)]:
            growth = np.ones(len(ends.tonnes))
            flows = [_deliveries(each, made[commodity]) for each in (base, new)]
            exports = [each.demand.exports @ sold[commodity] for each in (base, new)]
            imports = [each.imports @ bought[commodity] for each in (base, new)]
            # A flow that the tables do not know follows all that its destination buys.
            unknown = np.broadcast_to(ratio(flows[1].sum(axis=0), flows[0].sum(axis=0), 1), flows[0].shape)
            growth[home] = np.where(flows[0] > 0, ratio(flows[1], flows[0]), unknown)[
                ends.origins[home], ends.destinations[home]
            ]
            growth[into] = ratio(imports[1], imports[0], 1)[ends.destinations[into]]
            partners = partner_growth[ends.flows.pairs[out] % len(partner_growth)]
            by_region = ratio(exports[1], exports[0], 1) / self._partners_mean(ends, partner_growth)
            growth[out] = by_region[ends.origins[out]] * partners
            if not measures:
                carried = (
                    self.between_regions(ends, ends.tonnes),
                    sums_by(ends.origins[out], ends.tonnes[out], count),
                    sums_by(ends.destinations[into], ends.tonnes[into], count),
                )
                for (old, now), tonnes in zip((flows, exports, imports), carried, strict=True):
                    lost += float(np.maximum(now - old, 0)[(old <= 0) | (tonnes == 0)].sum())
            measures.append(np.maximum(growth, 0))
        return Growth(measures[0], measures[1] if measures[1:] else None), lost

    def _all_ends(self) -> list[Ends]:
        return [self.ends(commodity) for commodity in range(len(self.study.commodities))]

    def _partners_mean(self, ends: Ends, partner_growth: Floats) -> Floats:
        out, count = ends.exported, len(self.tables.regions)
        weights, growth = ends.tonnes[out], partner_growth[ends.flows.pairs[out] % len(partner_growth)]
        rise, total = (sums_by(ends.origins[out], weights * each, count) for each in (growth - 1, 1))
        return 1 + ratio(rise, total)

    def _by_sector(self, per_t: list[Floats]) -> Floats:
        """From money per tonne of each commodity to money per unit of each sector's value."""
        return np.tensordot(self.goods.home_t.T, np.array(per_t), 1)

    def _require_a_price(self, commodity: int, has_one: bool | np.bool_) -> None:
        if not has_one:
            raise InputError(
                f"elastic trade coefficients need the logsum in money, but cost does not deter the shippers of "
                f"commodity {self.study.commodities[commodity]}: give it a cost coefficient, or run the short term"
            )


def _deliveries(economy: Economy, per_unit: Floats) -> Floats:
    """(origins, destinations): the flows of the sectors that make up one commodity."""
    sectors = np.flatnonzero(per_unit)
    return np.einsum("mij,jm->ij", economy.trade[sectors], economy.use[:, sectors] * per_unit[sectors])
