"""Limits on a whole solution, and the Lagrange multipliers of a bound."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Floats

BUDGET, NET_BUDGET, PEAK, FIRST_STOCK = range(4)
"""Positions in `Caps.limits`."""
_SLACK = 1 + 1e-10  # A cost of exactly the budget fits, in whatever order it was summed.


class Caps(NamedTuple):
    """The most that a solution may spend, and the most that its resources' peaks may sum to.

    `budget` pays for only a part of the cost, which `Menu` and `Selection` call `outlay`.
    `net_budget` limits that outlay less their `income`. `peak` limits all the resources together.
    Each of `stocks` limits those that draw on it.
    """

    budget: float = math.inf
    peak: float = math.inf
    stocks: tuple[float, ...] = ()
    net_budget: float = math.inf

    def __bool__(self) -> bool:
        return bool(min(self.budget, self.net_budget, self.peak, *self.stocks) < math.inf)

    @property
    def limits(self) -> tuple[float, ...]:
        """All the caps, in the order that their amounts and multipliers also have."""
        return self.budget * _SLACK, self.net_budget * _SLACK, self.peak, *self.stocks

    @property
    def finite(self) -> list[int]:
        """The positions in `limits` of the caps that apply."""
        return [cap for cap, limit in enumerate(self.limits) if limit < math.inf]

    @property
    def on_spending(self) -> list[int]:
        """The positions of the budgets that apply."""
        return [cap for cap in self.finite if cap < PEAK]

    @property
    def on_peaks(self) -> list[int]:
        """The positions of the other caps that apply. Only the peaks count towards these."""
        return [cap for cap in self.finite if cap >= PEAK]

    def only(self, kept: Collection[int]) -> "Caps":
        """The caps at these positions, with the others lifted."""
        given = self.budget, self.net_budget, self.peak, *self.stocks
        budget, net_budget, peak, *stocks = (
            limit if cap in kept else math.inf for cap, limit in enumerate(given)
        )
        return Caps(budget, peak, tuple(stocks), net_budget)

    def violation(self, *amounts: Any) -> Any:
        """The sum of the amounts' excesses, each as a share of its cap, or of 1 if that is more."""
        total = np.zeros(np.shape(amounts[0]))
        for amount, limit in zip(amounts, self.limits, strict=False):
            if limit < math.inf:
                scale = max(limit, 1)
                total += np.maximum(amount / scale - limit / scale, 0)
        return total[()]


class Duals(NamedTuple):
    """Lagrange multipliers. Any give a lower bound, and the best give the linear program's."""

    weights: Floats
    """(resources, periods): for "use <= peak", as fractions of the price. Each row sums to 1."""
    penalties: tuple[float, ...] = ()
    """For each cap; or none, if all are zero."""

    def penalty(self, cap: int) -> float:
        return self.penalties[cap] if self.penalties else 0.0

    def charge(self, amounts: Any) -> Any:
        """The penalties on these amounts, which have an entry for each of the first caps."""
        pairs = zip(self.penalties, amounts, strict=False)
        return sum(penalty * amount for penalty, amount in pairs if penalty)

    def constant(self, caps: Caps) -> float:
        """Each cap times its multiplier, which the Lagrangian subtracts."""
        return self.charge(caps.limits)
