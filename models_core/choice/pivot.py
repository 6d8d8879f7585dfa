"""How shares and logsums respond when utilities change. Arrays are (modes, cases)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats
from models_core.choice.coefficients import Nest
from models_core.choice.logit import Choice, nested_logit, utilities_behind


@dataclass(frozen=True, eq=False)
class Response:
    """The new shares, the modelled base logsum, and LS' - LS, which is zero for a case with no mode before or after."""

    shares: Floats
    base_logsum: Floats
    logsum_change: Floats


def modelled_response(before: Floats, after: Floats, nests: Sequence[Nest] = ()) -> Response:
    """The logit as it is, for flows with no observed modes."""
    return _between(nested_logit(before, nests), nested_logit(after, nests))


def pivoted_response(
    before: Floats, after: Floats, observed: Floats, modelled_weight: float, nests: Sequence[Nest] = ()
) -> Response:
    """Move the `observed` shares by what the logit does to a blend of observed and modelled shares.

    s0 = (1 - w) observed + w modelled; LS' - LS = ln sum s0 exp(dV); s1 = s0 exp(dV - (LS' - LS)); and the new share
    is max(0, observed + s1 - s0), rescaled. With nests, the same step is taken through the nested logit.
    """
    base = nested_logit(before, nests)
    was_open, is_open = before > -np.inf, after > -np.inf
    with np.errstate(divide="ignore", invalid="ignore"):
        log_blend = np.logaddexp(np.log((1 - modelled_weight) * observed), np.log(modelled_weight) + base.log_shares)
        pivoted = np.where(was_open, utilities_behind(log_blend, nests) + (after - before), after - base.logsum)
    moved = nested_logit(np.where(is_open, pivoted, -np.inf), nests)

    shares = np.maximum(0, observed + moved.shares - np.exp(log_blend)) * is_open
    total = shares.sum(axis=0)
    shares /= np.where(total > 0, total, 1)
    logsum_change = moved.logsum

    # Nothing is left to pivot on when every mode of the blend has closed.
    lost = total == 0
    if lost.any():
        plain = modelled_response(before[:, lost], after[:, lost], nests)
        shares[:, lost], logsum_change[lost] = plain.shares, plain.logsum_change
    return Response(shares, base.logsum, logsum_change)


def _between(base: Choice, new: Choice) -> Response:
    served = np.isfinite(base.logsum) & np.isfinite(new.logsum)
    change = np.subtract(new.logsum, base.logsum, out=np.zeros_like(base.logsum), where=served)
    return Response(new.shares, base.logsum, change)
