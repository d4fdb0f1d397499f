"""When two costs count as equal."""

import numpy as np

from .arrays import Floats

RELATIVE = 1e-10
"""Well above the noise of summing a cost in another order, and under a cent in 100 million."""
AT_ZERO = 1e-14
"""A share of zero would allow for no rounding, so there it is this share of the costs' scale."""


def scale_of(costs: Floats) -> float:
    """The size of the largest finite cost, up to 1. It is less only for costs in tiny units."""
    return min(float(np.abs(costs).max(where=np.isfinite(costs), initial=0)), 1.0)


def slack(cost: float, scale: float = 1.0) -> float:
    """The largest difference from `cost` that is only rounding noise."""
    return RELATIVE * abs(cost) if cost else AT_ZERO * scale


def reaches(cost: float, target: float, scale: float = 1.0) -> bool:
    """Whether `cost` is as good as `target`, which may be minus infinity."""
    return cost <= target or cost <= target + slack(target, scale)


def beats(cost: float, optimum: float, scale: float = 1.0) -> bool:
    """Whether `cost` is below `optimum` by more than noise."""
    return not reaches(-cost, -optimum, scale)
