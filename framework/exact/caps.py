"""Limits on a whole solution, and the Lagrange multipliers of a bound."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Floats

_SLACK = 1 + 1e-10  # A cost of exactly the budget fits, in whatever order it was summed.


class Caps(NamedTuple):
    """The most that a solution may spend, and the most that its resources' peaks may sum to.

    The budget pays for only a part of the cost, which `Menu` and `Selection` call `outlay`.
    """

    budget: float = math.inf
    peak: float = math.inf

    def __bool__(self) -> bool:
        return bool(min(self) < math.inf)

    @property
    def limits(self) -> Floats:
        """Both caps, with room for rounding noise."""
        return np.array(self) * _SLACK

    def violation(self, spending: Any, peak: Any) -> Any:
        """The sum of the excesses, each as a fraction of its cap."""
        over_budget = np.maximum(spending / (self.budget * _SLACK) - 1, 0)
        return over_budget + np.maximum(peak / self.peak - 1, 0)


class Duals(NamedTuple):
    """Lagrange multipliers. Any give a lower bound, and the best give the linear program's."""

    weights: Floats
    """(resources, periods): for "use <= peak", as fractions of the price. Each row sums to 1."""
    budget_penalty: float = 0.0
    peak_penalty: float = 0.0

    def price(self, price: Any, spending: Any) -> Any:
        """The penalised price of a unit of peak, of which the budget pays `spending`."""
        return price + self.budget_penalty * spending + self.peak_penalty

    def constant(self, caps: Caps) -> float:
        """Each cap times its multiplier, which the Lagrangian subtracts."""
        penalties = zip((self.budget_penalty, self.peak_penalty), caps.limits.tolist(), strict=True)
        return sum(penalty * limit for penalty, limit in penalties if penalty)
