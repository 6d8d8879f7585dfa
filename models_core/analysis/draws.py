"""Draws that cover a space evenly, and what they say about the inputs that drive an output."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from models_core.arrays import Floats, Ints
from models_core.errors import InputError

Distribution = Literal["uniform", "triangular", "normal"]
DISTRIBUTIONS = get_args(Distribution)
Sampling = Literal["latin_hypercube", "sobol"]

NORMAL_COVERAGE = 0.95
DRAWS_PER_TERM = 2


def unit_draws(sampling: Sampling, count: int, dimensions: int, seed: int) -> Floats:
    """(count, dimensions), each strictly between 0 and 1."""
    from scipy.stats import qmc

    engine = qmc.Sobol if sampling == "sobol" else qmc.LatinHypercube
    return np.clip(engine(dimensions, rng=seed).random(count), 1e-12, 1 - 1e-12)


def standard_normal(unit: Floats | float) -> Floats:
    from scipy.special import ndtri

    return ndtri(unit)


def from_unit(unit: Floats, distribution: Distribution, low: float, high: float, peak: float) -> Floats:
    """The inverse of the distribution function. A triangle whose `peak` is outside the range peaks in the middle."""
    middle, width = (low + high) / 2, high - low
    if distribution == "normal":
        return middle + width / 2 * standard_normal(unit) / standard_normal((1 + NORMAL_COVERAGE) / 2)
    if distribution == "uniform":
        return low + width * unit
    rising = ((peak if low <= peak <= high else middle) - low) / width
    left, right = np.sqrt(unit * rising), np.sqrt((1 - unit) * (1 - rising))
    return np.where(unit < rising, low + width * left, high - width * right)


def covariance_root(covariance: Floats) -> Floats:
    """R with R R' = covariance, which may be singular. Found from the correlations, as scales differ widely."""
    if (covariance.diagonal() < 0).any():
        raise InputError("a variance is negative")
    errors = np.sqrt(covariance.diagonal())
    scales = np.where(errors > 0, errors, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(scales, scales))
    if values.min() < -1e-6:
        raise InputError("no coefficients can have these covariances: the matrix is not positive semi-definite")
    return errors[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def variance_shares(inputs: Floats, groups: Sequence[Ints], output: Floats) -> Floats | None:
    """The share of the output's variance that each group of the columns of `inputs` explains, then what is left.

    One least-squares fit, on every input and on the square of each that is a group by itself; a group has the
    variance of its own terms. None if there are too few draws for the fit, or the output does not vary.
    """
    if np.ptp(output) <= 1e-10 * np.abs(output).max():
        return None
    spread = inputs.std(axis=0)
    scaled = (inputs - inputs.mean(axis=0)) / np.where(spread > 0, spread, 1)
    terms = [np.hstack([scaled[:, at], scaled[:, at] ** 2 - 1]) if len(at) == 1 else scaled[:, at] for at in groups]
    design, centred = np.hstack(terms), (output - output.mean()) / output.std()
    count, width = design.shape
    if count < DRAWS_PER_TERM * (width + 1):
        return None
    weights = np.linalg.lstsq(design, centred)[0]
    by_group = np.split(weights, np.cumsum([block.shape[1] for block in terms])[:-1])
    left = np.var(centred - design @ weights) * count / (count - width - 1)
    # Each term fits its part of the noise too, which would favour the largest group.
    explained = [np.var(block @ own) - left * len(own) / count for block, own in zip(terms, by_group, strict=True)]
    shares = np.maximum([*explained, left], 0)
    return shares / shares.sum()
