"""A sample of consignments, enumerated into the paper's 24 segments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models_core.errors import InputError

WEIGHT_CLASS_EDGES_T = (3.5, 16.0, 30.0)
HIGH_VALUE_PER_T = 20_000.0
MACRO_CLASSES = ("perishable", "other")


@dataclass(frozen=True)
class Segment:
    """`share` is of a commodity's tonnes, and `weight_t` the mean consignment's. `macro_class` is a position."""

    macro_class: int
    heavy: bool
    container: bool
    infrequent: bool
    high_value: bool
    weight_t: float
    share: float


def sample_of(sample: pd.DataFrame, commodity: str, chapter: str) -> pd.DataFrame:
    """A commodity's own rows; or else those that list its NST/R chapter; or else those that name neither."""
    named, chapters = (sample.get(name, pd.Series("", sample.index)) for name in ("commodity", "nstr"))
    listed = chapters.str.split().map(lambda codes: chapter in codes).astype(bool)
    for rows in (named == commodity, (named == "") & listed, (named == "") & (chapters == "")):
        if rows.any():
            return sample[rows]
    raise InputError(f"the sample of consignments has no row for commodity {commodity}, and none for all commodities")


def segments_of(sample: pd.DataFrame) -> tuple[Segment, ...]:
    """Four weight classes, by container for perishable goods (8), and by frequency and value for the others (16)."""
    rows = sample.reindex(columns=["weight_t", "tonnes", "container", "per_month", "value_per_t"])
    is_perishable, weight_t = sample["macro_class"] == MACRO_CLASSES[0], rows["weight_t"]
    tonnes = rows["tonnes"].fillna(weight_t)
    classes = pd.DataFrame(
        {
            "macro_class": np.where(is_perishable, 0, 1),
            # "Less than 3.5 t" and "more than 30 t" leave both edges to the middle classes.
            "weight_class": np.searchsorted(WEIGHT_CLASS_EDGES_T[1:], weight_t) + (weight_t >= WEIGHT_CLASS_EDGES_T[0]),
            "container": is_perishable & (rows["container"] == 1),
            "infrequent": ~is_perishable & (rows["per_month"] < 1),
            "high_value": ~is_perishable & (rows["value_per_t"] > HIGH_VALUE_PER_T),
        }
    )
    sums = classes.assign(tonnes=tonnes, count=tonnes / weight_t).groupby(list(classes), as_index=False).sum()
    return tuple(
        Segment(
            int(row["macro_class"]),
            row["weight_class"] == len(WEIGHT_CLASS_EDGES_T),
            bool(row["container"]),
            bool(row["infrequent"]),
            bool(row["high_value"]),
            row["tonnes"] / row["count"],
            row["tonnes"] / tonnes.sum(),
        )
        for row in sums.to_dict("records")
    )
