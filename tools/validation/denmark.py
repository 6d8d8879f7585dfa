"""Holmblad's example: even trade among Denmark's regions, through nine centres."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import freightcast
from models_core.arrays import Floats
from tools.validation.text import blocks, number, percent, table

REGIONS = 15
CENTRES = [1, 2, 4, 5, 8, 11, 12, 13, 15]
CONSOLIDATION = {
    "centres": CENTRES,
    "handling_cost_per_t": 40,
    "load_factor": 0.6,
    "alpha": 0.5,
    "temperature": 3e-4,
    "max_centres": 3,
    "equilibrium": "system",
    "seed": 1,
}


class Legs(NamedTuple):
    """Tonnes, by (origin, destination)."""

    published: Floats
    ours: Floats
    converged: bool


def as_matrix(rows: pd.DataFrame, tonnes: pd.Series) -> Floats:
    matrix = np.zeros((REGIONS, REGIONS))
    np.add.at(matrix, tuple(rows[end].astype(int) - 1 for end in ("origin", "destination")), tonnes)
    return matrix


def legs(reference: Path) -> Legs:
    run = freightcast.run(reference / "studies" / "denmark", {"consolidation": CONSOLIDATION})
    printed = pd.read_csv(reference / "studies" / "denmark-published-od.csv")
    published = as_matrix(printed, 1000 * printed["thousand_tonnes"])
    return Legs(published, as_matrix(run.od, run.od["tonnes"]), run.summary["converged"])


def sent_without_a_centre(od: Floats) -> Floats:
    return np.delete(od.sum(axis=1), np.array(CENTRES) - 1)


def asymmetry(od: Floats) -> float:
    return np.abs(od - od.T).sum() / od.sum()


def section(reference: Path) -> str:
    published, ours, converged = legs(reference)
    both = published, ours
    rows = [
        ["All legs, in million tonnes", *(number(od.sum() / 1e6, 1) for od in both)],
        [
            "Sent by a region with no centre, on average",
            *(number(sent_without_a_centre(od).mean() / 1e6, 2) for od in both),
        ],
        ["Asymmetry between the two directions", *(percent(asymmetry(od), 0) for od in both)],
    ]
    return blocks(
        f"""On Holmblad's example, the legs correlate at {number(np.corrcoef(published.ravel(), ours.ravel())[0, 1], 2)}
        with his published Table 1. The [sampler](consolidation.md#the-sampler)
        {"converged" if converged else "did not converge"}. The paper prints no distances, and the stand-in ones were
        scaled to come near its total, so this tests the pattern and not the total.""",
        table(["Figure", "Published", "Ours"], rows),
    )
