"""Better shares by projected subgradient steps, of Polyak's length."""

import math

import numpy as np

from ...support.arrays import Floats
from ..caps import Duals

_STEPS = 8  # and one more for each period
_PATIENCE = 5


class Ascent:
    """`duals` are the next to try; `bound` and `best` are the best so far."""

    def __init__(self, duals: Duals, prices: Floats) -> None:
        self.duals = self.best = duals
        self.bound, self.steps = -math.inf, 0
        self._prices, self._boldness = prices[:, np.newaxis], 1.5
        self._periods, self._history = duals.shares.shape[1], list[float]()

    def step(self, bound: float, load: Floats, cost: float, cutoff: float) -> bool:
        """Take the `bound` and `load` of `duals`, and move on. False if that is not worthwhile.

        `cost` is that of the best solution.
        """
        if bound > self.bound:
            self.bound, self.best = bound, self.duals
        else:
            self._boldness *= 0.5 ** (4 / max(self._periods, 4))
        self._history.append(self.bound)
        self.steps += 1
        left = _STEPS + self._periods - self.steps
        if self.bound >= cutoff or not left or self._has_stalled(left, cutoff):
            return False
        slope = _feasible_slope(load * self._prices, self.duals.shares)
        if (steepness := float(np.vdot(slope, slope))) < 1e-12:
            return False
        shares = self.duals.shares + self._boldness * (cost - bound) / steepness * slope
        self.duals = Duals(_onto_simplex(shares), *self.duals[1:])
        return True

    def _has_stalled(self, left: int, cutoff: float) -> bool:
        if self.steps <= 2 * _PATIENCE:
            return False
        return self.bound + (self.bound - self._history[-_PATIENCE - 1]) * left / _PATIENCE < cutoff


def _feasible_slope(slope: Floats, shares: Floats) -> Floats:
    """The slope along the simplex, without the periods whose share cannot fall any further."""

    def mean_of(active: np.ndarray) -> Floats:
        total = np.add.reduce(slope * active, 1, keepdims=True)
        return total / np.add.reduce(active, 1, keepdims=True)

    active = shares > 0
    active |= slope > mean_of(active)
    return (slope - mean_of(active)) * active


def _onto_simplex(points: Floats) -> Floats:
    """The nearest rows that are not negative and sum to 1."""
    means = (np.sort(points)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, points.shape[1] + 1)
    shares = np.maximum(points - np.maximum.reduce(means, 1, keepdims=True), 0)
    return shares / np.add.reduce(shares, 1, keepdims=True)
