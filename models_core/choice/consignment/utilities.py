"""The utilities of lorry, train and combined transport for one consignment. Coefficients are (MACRO_CLASSES, TERMS)."""

import numpy as np
import pandas as pd

from models_core.arrays import Floats
from models_core.choice.consignment.segments import MACRO_CLASSES, Segment

ALTERNATIVES = ("lorry", "train", "combined")
LORRY, TRAIN, COMBINED = range(3)
TIME_TERMS = tuple(f"{name}_time" for name in ALTERNATIVES)
# The paper has no constants. They are zero unless a correction is told to fit them.
CONSTANTS = ("train_constant", "combined_constant")
TERMS = (*TIME_TERMS, "cost", "heavy", "container", "infrequent", "high_value", *CONSTANTS)
COST = TERMS.index("cost")
MONEY_IN_A_COST_UNIT = 1000
FAR = 3


def laid_out(table: pd.DataFrame, column: str) -> Floats:
    """One column of the `consignment_logit` table, with NaN where it has nothing."""
    cells = pd.MultiIndex.from_product([MACRO_CLASSES, TERMS])
    values = table.set_index(["macro_class", "term"]).reindex(index=cells, columns=[column])
    return values.to_numpy(float).reshape(len(MACRO_CLASSES), len(TERMS))


def values_of_time(coefficients: Floats) -> Floats:
    """(MACRO_CLASSES, ALTERNATIVES): money an hour, for a consignment."""
    return coefficients[:, :COST] / coefficients[:, COST, None] * MONEY_IN_A_COST_UNIT


def strayed_values_of_time(survey: Floats, corrected: Floats) -> list[str]:
    """A warning, if a correction has left some of them far from what shippers said."""
    with np.errstate(invalid="ignore"):
        far = np.abs(np.log(values_of_time(corrected) / values_of_time(survey))) > np.log(FAR)
    names = ", ".join(f"{ALTERNATIVES[mode]} ({MACRO_CLASSES[goods]})" for goods, mode in np.argwhere(far))
    warning = (
        f"These values of time in the consignment logit are over {FAR} times from the survey's: {names}. They make up "
        "for differences between the study's times and costs and the survey's, so benefits from their time are rough."
    )
    return [warning] if names else []


def dummies(segment: Segment) -> Floats:
    """(the TERMS after cost, ALTERNATIVES)."""
    values = np.zeros((len(TERMS) - COST - 1, len(ALTERNATIVES)))
    values[:, TRAIN] = segment.heavy, 0, segment.infrequent, segment.high_value, 1, 0
    values[:, COMBINED] = 0, segment.container, 0, 0, 0, 1
    return values


def utility_per_money(coefficients: Floats, segment: Segment) -> float:
    """Of one more unit of money on each tonne of a consignment."""
    return float(coefficients[segment.macro_class, COST]) * segment.weight_t / MONEY_IN_A_COST_UNIT


def utilities(coefficients: Floats, segment: Segment, time_h: Floats, cost_per_t: Floats) -> Floats:
    """(ALTERNATIVES, flows); minus infinity where the cost is NaN."""
    own = coefficients[segment.macro_class]
    found = own[:COST, None] * time_h + utility_per_money(coefficients, segment) * cost_per_t
    return np.fmax(found + (own[COST + 1 :] @ dummies(segment))[:, None], -np.inf)
