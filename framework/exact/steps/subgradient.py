"""Projected subgradient ascent on the periods' weights, with Polyak's step length."""

import math

import numpy as np

from ...support.arrays import Floats
from ..caps import Duals

_STEPS = 8  # and one more for each period
_FIRST_STEP_SCALE = 1.5
_WINDOW = 5  # steps over which progress is measured


class Subgradient:
    """`duals` are the next to try; `bound` and `best` are the best so far."""

    def __init__(self, duals: Duals, prices: Floats) -> None:
        self.duals = self.best = duals
        self.bound, self.steps = -math.inf, 0
        self._prices, self._step_scale = prices[:, np.newaxis], _FIRST_STEP_SCALE
        self._periods, self._history = duals.weights.shape[1], list[float]()

    def step(self, bound: float, load: Floats, cost: float, cutoff: float) -> bool:
        """Take the `bound` and `load` of `duals`, and step. False if it is time to stop.

        `cost`, that of the best solution, is the target of Polyak's rule.
        """
        if bound > self.bound:
            self.bound, self.best = bound, self.duals
        else:  # Halve the step, or shrink it more gently if there are many periods.
            self._step_scale *= 0.5 ** (4 / max(self._periods, 4))
        self._history.append(self.bound)
        self.steps += 1
        left = _STEPS + self._periods - self.steps
        if self.bound >= cutoff or not left or self._has_stalled(left, cutoff):
            return False
        gradient = _projected_gradient(load * self._prices, self.duals.weights)
        if (squared_norm := float(np.vdot(gradient, gradient))) < 1e-12:
            return False
        weights = self.duals.weights + self._step_scale * (cost - bound) / squared_norm * gradient
        self.duals = Duals(_onto_simplex(weights), self.duals.penalties)
        return True

    def _has_stalled(self, left: int, cutoff: float) -> bool:
        """Whether the steps that are `left` would miss the cutoff, at the recent rate."""
        if self.steps <= 2 * _WINDOW:
            return False
        return self.bound + (self.bound - self._history[-_WINDOW - 1]) * left / _WINDOW < cutoff


def _projected_gradient(gradient: Floats, weights: Floats) -> Floats:
    """The gradient along the simplex, without the periods whose weight cannot fall further."""

    def mean_of(active: np.ndarray) -> Floats:
        total = np.add.reduce(gradient * active, 1, keepdims=True)
        return total / np.add.reduce(active, 1, keepdims=True)

    active = weights > 0
    active |= gradient > mean_of(active)
    return (gradient - mean_of(active)) * active


def _onto_simplex(points: Floats) -> Floats:
    """The nearest rows that are not negative and sum to 1."""
    means = (np.sort(points)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, points.shape[1] + 1)
    weights = np.maximum(points - np.maximum.reduce(means, 1, keepdims=True), 0)
    return weights / np.add.reduce(weights, 1, keepdims=True)
