"""Comparing designs when some are infeasible."""

import math

import numpy as np

from .arrays import Floats

INFEASIBLE = 1e200
_LEAST_FLOAT = math.ulp(0)


def penalised(costs: Floats, violations: Floats) -> Floats:
    """Deb's (2000) penalty: an infeasible design scores the worst feasible cost plus violation."""
    infeasible = violations > 0
    if not np.count_nonzero(infeasible):
        return costs
    worst = 0.0 if infeasible.all() else costs[~infeasible].max()
    # A tiny violation must not vanish when it is added to a large cost.
    return np.where(infeasible, np.maximum(worst + violations, np.nextafter(worst, np.inf)), costs)


def merit(costs: Floats, violations: Floats, infeasible: float = INFEASIBLE) -> Floats:
    """The same order as `penalised`, on a scale that holds from one batch to the next.

    An infeasible design scores from `infeasible` to about 1,500 times that.
    """
    if not np.count_nonzero(violations):
        return costs
    # The logarithm keeps tiny violations apart, and huge ones finite.
    above_least = np.log(np.maximum(violations, _LEAST_FLOAT)) - math.log(_LEAST_FLOAT)
    return np.where(violations > 0, infeasible * (1 + above_least), costs)
