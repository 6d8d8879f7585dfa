"""Location quotients against the nine regional input-output tables of Austria (Rokicki et al. 2021)."""

from pathlib import Path

import numpy as np
import pandas as pd

from models_core.economy.national import NationalTable, ratio, shares_of
from models_core.economy.quotients import Localised, local_coefficients, output_multipliers
from tools.validation.text import blocks, percent, table

SECTORS, OTHER_REGIONS_ROW, ROWS = 56, 70, 72
DELTA = 0.3
QUOTIENTS = {"flegg": f"Flegg's, delta {DELTA}", "simple": "Simple", "cross_industry": "Cross-industry"}
NONE = "none"


def multiplier_errors(reference: Path) -> dict[str, float]:
    """By quotient, the mean absolute relative error over the regions' sectors that have output."""
    paths = sorted((reference / "data/input-output/austria").glob("*.csv"))
    tables = np.array([pd.read_csv(path, index_col=0).iloc[:ROWS, :SECTORS] for path in paths])
    local, from_other_regions, output = tables[:, :SECTORS], tables[:, OTHER_REGIONS_ROW], tables.sum(axis=1)
    # Purchases from other regions are home products to the nation. They are given each buyer's local mix.
    use = local.sum(axis=0) + shares_of(local.sum(axis=0), axis=0) * from_other_regions.sum(axis=0)
    codes, nothing = tuple(map(str, range(SECTORS))), np.zeros(SECTORS)
    uses = np.column_stack([use, nothing])
    nation = NationalTable(codes, codes, (), np.diag(output.sum(axis=0)), uses, 0 * uses, nothing)
    economy = Localised(nation, shares_of(output.T), shares_of(output.sum(axis=1)))
    surveyed = np.linalg.inv(np.eye(SECTORS) - ratio(local, output[:, None])).sum(axis=1)
    found = {
        name: [output_multipliers(nation, local_coefficients(economy, zone, name, DELTA)) for zone in range(len(paths))]
        for name in QUOTIENTS
    } | {NONE: output_multipliers(nation, ratio(use, output.sum(axis=0)))}
    return {name: np.abs(each / surveyed - 1)[output > 0].mean() for name, each in found.items()}


def section(reference: Path) -> str:
    names = QUOTIENTS | {NONE: "None: the nation's coefficients"}
    return blocks(
        """[Regionalisation](regional-economy.md#the-method) of Austria's table, with output in place of employment,
        against the published tables of its nine regions (Rokicki et al. 2021). These give purchases from other
        regions only by buyer, so the national table gives them each buyer's local mix of products.""",
        table(
            ["Location quotient", "Mean absolute error of the output multipliers"],
            ([names[name], percent(error)] for name, error in multiplier_errors(reference).items()),
        ),
    )
