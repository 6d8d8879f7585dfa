"""A joint effect divided among its causes. `effects` maps a set of causes, as ascending positions, to its effects."""

from collections.abc import Mapping
from itertools import combinations
from math import comb
from typing import Literal

import numpy as np

from models_core.arrays import Floats

Rule = Literal["shapley", "in_order", "alone"]
Subset = tuple[int, ...]


def subsets_for(rule: Rule, count: int) -> list[Subset]:
    """Those whose effects the rule needs, from none of the causes to all."""
    everything = tuple(range(count))
    if rule == "shapley":
        return [subset for size in range(count + 1) for subset in combinations(everything, size)]
    if rule == "in_order":
        return [everything[:size] for size in range(count + 1)]
    return list(dict.fromkeys([(), *((cause,) for cause in everything), everything]))


def attribute(rule: Rule, count: int, effects: Mapping[Subset, Floats]) -> Floats:
    """(causes, figures). By `shapley` and `in_order` they sum to the effect of all, less that of none."""
    parts, everything = np.zeros((count, len(effects[()]))), tuple(range(count))
    for cause in everything:
        if rule == "shapley":
            others = [subset for subset in subsets_for(rule, count) if cause not in subset]
            weights = {subset: 1 / (count * comb(count - 1, len(subset))) for subset in others}
        else:
            weights = {everything[:cause] if rule == "in_order" else (): 1.0}
        for subset, weight in weights.items():
            parts[cause] += weight * (effects[tuple(sorted((*subset, cause)))] - effects[subset])
    return parts
