"""The markup that transport puts on a factory-gate price."""

from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats


@dataclass(frozen=True)
class StructuralParameters:
    """One commodity's. The markup is a + b x cost per tonne, so a / b acts as the goods' own price per tonne.

    Where `a` and `b` are None, each flow's value per tonne stands in for its whole markup.
    """

    sigma: float
    a: float | None
    b: float | None
    markup_is_published: bool = False
    sigma_is_published: bool = False

    def delivered_price(self, cost_per_t: Floats, value_per_t: Floats) -> Floats:
        """Markup / b, in money per tonne. A flow is worth at least what it costs to carry."""
        if self.a is None or self.b is None:
            return np.maximum(value_per_t, cost_per_t)
        return self.a / self.b + cost_per_t
