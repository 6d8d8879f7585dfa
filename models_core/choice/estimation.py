"""Cost and time coefficients estimated from tonnes by mode, for studies that bring none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from models_core.arrays import Bools, Floats
from models_core.choice.coefficients import Nest
from models_core.choice.logit import multinomial_logit, nested_logit
from models_core.errors import ConvergenceError
from models_core.supply.service import Service

ATTRIBUTES = ("cost", "time")
MAX_PAIRS = 200_000
GRADIENT_TOLERANCE = 1e-6
# With attributes scaled to unit spread, a likelihood flatter than this does not tell coefficients apart.
LEAST_CURVATURE = 1e-7


@dataclass(frozen=True, eq=False)
class Estimate:
    """`at_bound` names the attributes held at zero. `identified` is false when other values fit just as well."""

    constants: Floats
    cost: float
    time: float
    at_bound: tuple[str, ...]
    identified: bool
    residual: float
    iterations: int


class _Likelihood:
    """Minus the mean log-likelihood of a tonne, in the free constants followed by the two scaled slopes."""

    def __init__(
        self, attributes: Floats, available: Bools, weights: Floats, free: Bools, nests: Sequence[Nest]
    ) -> None:
        self.attributes, self.weights, self.free, self.nests = attributes, weights, free, nests
        self.closed = np.where(available, 0.0, -np.inf)

    def __call__(self, values: Floats) -> tuple[float, Floats]:
        utilities = self.closed + np.tensordot(values[-2:], self.attributes, axes=1)
        utilities[self.free] += values[:-2, None]
        choice = nested_logit(utilities, self.nests)
        score = self.weights - choice.shares * self.weights.sum(axis=0)
        for nest in self.nests:
            members = list(nest.modes)
            within = multinomial_logit(utilities[members] / nest.scale).shares
            chosen = self.weights[members]
            score[members] += (1 / nest.scale - 1) * (chosen - within * chosen.sum(axis=0))
        gradient = np.concatenate([score[self.free].sum(axis=1), (self.attributes * score).sum(axis=(1, 2))])
        log_likelihood = (self.weights * np.where(self.weights > 0, choice.log_shares, 0)).sum()
        return -log_likelihood, -gradient

    def least_curvature(self, values: Floats, among: Bools) -> float:
        step = 1e-4
        hessian = np.array([self(values + d)[1] - self(values - d)[1] for d in step * np.eye(len(values))]) / (2 * step)
        return float(np.linalg.eigvalsh(hessian[np.ix_(among, among)]).min())


def estimate_logit(service: Service, tonnes: Floats, nests: Sequence[Nest] = ()) -> Estimate:
    """Maximum likelihood on `tonnes` (modes, pairs), with one cost and one time coefficient, neither above zero.

    The mode with the most tonnes has a constant of zero. A mode that carries nothing is left out, with a constant
    of zero for calibration to set. Past MAX_PAIRS pairs, an evenly spaced sample stands for the rest.
    """
    sample = slice(None, None, max(1, -(-tonnes.shape[1] // MAX_PAIRS)))
    service, tonnes = Service(service.values[..., sample]), tonnes[:, sample]
    by_mode = tonnes.sum(axis=1)
    available = service.available & (by_mode > 0)[:, None]
    contested = (available.sum(axis=0) > 1) & (tonnes.sum(axis=0) > 0)
    constants = np.zeros(len(by_mode))
    if not contested.any():
        return Estimate(constants, 0.0, 0.0, (), identified=False, residual=0.0, iterations=0)

    available, weights = available[:, contested], tonnes[:, contested] / tonnes[:, contested].sum()
    attributes = np.stack([service.cost_per_t[:, contested], service.time_h[:, contested]])
    attributes, mode_means, spreads = _standardise(attributes, available, weights.sum(axis=0))
    free = available.any(axis=1)
    reference = int(np.where(free, by_mode, -1).argmax())
    free[reference] = False

    likelihood = _Likelihood(attributes, available, weights, free, nests)
    bounds = [(None, None)] * int(free.sum()) + [(None, 0.0)] * 2
    options = {"ftol": 0, "gtol": 1e-10, "maxiter": 2000}
    solution = minimize(likelihood, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    values, gradient = solution.x, likelihood(solution.x)[1]
    bound = np.concatenate([np.full(free.sum(), False), (values[-2:] == 0) & (gradient[-2:] < -GRADIENT_TOLERANCE)])
    residual = float(np.abs(gradient[~bound]).max())
    if not residual <= GRADIENT_TOLERANCE:
        raise ConvergenceError(f"the choice coefficients did not settle in {solution.nit} iterations")

    slopes = values[-2:] / spreads
    constants[free] = values[:-2]
    constants -= slopes @ mode_means
    return Estimate(
        constants - constants[reference],
        float(slopes[0]),
        float(slopes[1]),
        tuple(name for name, held in zip(ATTRIBUTES, bound[-2:], strict=True) if held),
        identified=likelihood.least_curvature(values, ~bound) > LEAST_CURVATURE,
        residual=residual,
        iterations=solution.nit,
    )


def _standardise(attributes: Floats, available: Bools, pair_weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Take out what constants and pairs explain, and scale the rest to unit spread, so that units do not matter."""
    weights = available * pair_weights
    attributes = np.where(available, attributes, 0)
    size = np.abs(attributes).max(axis=(1, 2))
    mode_means = (attributes * weights).sum(axis=2) / np.maximum(weights.sum(axis=1), 1e-300)
    attributes = (attributes - mode_means[..., None]) * available
    attributes = (attributes - attributes.sum(axis=1, keepdims=True) / available.sum(axis=0)) * available
    spreads = np.sqrt((attributes**2 * weights).sum(axis=(1, 2)))
    # Scaling up rounding noise would invent a coefficient.
    spreads[spreads <= 1e-9 * size] = np.inf
    return attributes / spreads[:, None, None], mode_means, spreads
