"""Limits on a whole solution, and the dual values that price them in a bound.

A solution's *outlay* is the part of its cost that one budget pays: its moves' outlays, and all
that its peaks cost. Its *peak* is the sum of its resources' peaks.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Floats

_SLACK = 1 + 1e-10  # an outlay of exactly the budget fits, in whatever order it was summed


class Caps(NamedTuple):
    """The most outlay and the most peak that a solution may have."""

    outlay: float = math.inf
    peak: float = math.inf

    def __bool__(self) -> bool:
        return bool(min(self) < math.inf)

    @property
    def limits(self) -> Floats:
        """Both, with room for rounding noise."""
        return np.array(self) * _SLACK

    def violation(self, outlay: Any, peak: Any) -> Any:
        """The sum of the excesses, each as a share of its cap."""
        over_budget = np.maximum(outlay / (self.outlay * _SLACK) - 1, 0)
        return over_budget + np.maximum(peak / self.peak - 1, 0)


class Duals(NamedTuple):
    """Any such values give a lower bound, and the best give that of the linear program."""

    shares: Floats
    """(resources, periods): how each resource's price is spread. Each row sums to 1."""
    per_outlay: float = 0.0
    per_peak: float = 0.0

    def price(self, price: Any, outlay: Any) -> Any:
        """A unit of peak with its penalties, given its plain price and the outlay in that."""
        return price + self.per_outlay * outlay + self.per_peak

    def credit(self, caps: Caps) -> float:
        """What the penalties charge a solution that exactly meets the caps."""
        penalties = zip((self.per_outlay, self.per_peak), caps.limits.tolist(), strict=True)
        return sum(penalty * limit for penalty, limit in penalties if penalty)
