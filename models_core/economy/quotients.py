"""Location quotients: how much of what a zone uses is made in the zone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from models_core.arrays import Bools, Floats
from models_core.economy.national import NationalTable, ratio
from models_core.errors import InputError, listing

Quotient = Literal["flegg", "cross_industry", "simple"]
DEFAULT_DELTA = 0.3


@dataclass(frozen=True, eq=False)
class Localised:
    """A national table in its zones. `shares` is (industries and final users, zones); `sizes` is EM^R / EM^N."""

    table: NationalTable
    shares: Floats
    sizes: Floats

    @property
    def industry_shares(self) -> Floats:
        return self.shares[: len(self.table.industries)]

    @cached_property
    def supply_shares(self) -> Floats:
        """(products, zones): the sum over m of PR_rm / PR_r x l_m^R. It is the size for a product that none makes."""
        is_made = self.table.production.any(axis=1, keepdims=True)
        return np.where(is_made, self.table.market_shares @ self.industry_shares, self.sizes)

    @cached_property
    def against_size(self) -> Bools:
        """(products, home users): the diagonal of eq. (8), and the final users, whom the paper leaves out."""
        table = self.table
        cells = np.ones((len(table.products), len(self.shares)), dtype=bool)
        cells[:, : len(table.industries)] = False
        for row, product in enumerate(table.products):
            own = table.industries.index(product) if product in table.industries else table.production[row].argmax()
            cells[row, own] = True
        return cells


def size_discount(size: float, delta: float) -> float:
    """Lambda* of eq. (7)."""
    return float(np.log2(1 + size) ** delta)


def self_sufficiency(economy: Localised, zone: int, quotient: Quotient, delta: float) -> Floats:
    """q_rs^R of eqs. (7) and (8), (products, home users): the part of each use of home products that the zone meets."""
    size, supply = economy.sizes[zone], economy.supply_shares[:, zone, None]
    demand = np.where(economy.against_size | (quotient == "simple"), size, economy.shares[:, zone])
    discount = size_discount(size, delta) if quotient == "flegg" else 1
    return np.minimum(ratio(discount * supply, demand, otherwise=1), 1) * (supply > 0)


def local_coefficients(economy: Localised, zone: int, quotient: Quotient, delta: float) -> Floats:
    """(products, industries): what a unit of output in the zone buys from the zone."""
    table, count = economy.table, len(economy.table.industries)
    return ratio(table.domestic[:, :count], table.output) * self_sufficiency(economy, zone, quotient, delta)[:, :count]


def output_multipliers(table: NationalTable, coefficients: Floats) -> Floats:
    """By industry: the column sums of (I - D A)^-1, where the market shares D turn products into industries."""
    direct = table.market_shares.T @ coefficients
    try:
        multipliers = np.linalg.solve(np.eye(len(direct)) - direct.T, np.ones(len(direct)))
    except np.linalg.LinAlgError:
        multipliers = np.zeros(len(direct))
    if (multipliers < 0.5).any():
        greedy = [table.industries[at] for at in np.flatnonzero(direct.sum(axis=0) >= 1 - 1e-9)]
        raise InputError(f"the table is not productive: the inputs of {listing(greedy)} use up all the output, or more")
    return np.asarray(multipliers, float)
