"""The best design of a run so far, and the improvements that led to it."""

import math

import numpy as np

from ..result import Improvement
from ..support.arrays import Designs, Floats
from ..support.tolerance import reaches, scale_of
from .clock import Clock


class BestSoFar:
    """The cheapest feasible design, or else the least infeasible one."""

    def __init__(self, constrained: bool, clock: Clock) -> None:
        self._constrained, self._clock = constrained, clock
        self.x: Designs | None = None
        self.violation, self.cost = math.inf, math.inf
        self.cost_scale = 0.0
        self.trace: list[Improvement] = []
        self.trace_seconds: list[float] = []

    def update(self, designs: Designs, costs: Floats, violations: Floats, evaluations: int) -> bool:
        """Take in a batch that follows so many evaluations, and say whether it was better."""
        if self.cost_scale < 1:
            self.cost_scale = max(self.cost_scale, scale_of(costs))
        best = np.lexsort((costs, violations))[0] if self._constrained else costs.argmin()
        score = violations.item(best), costs.item(best)
        if self.x is not None and score >= (self.violation, self.cost):
            return False
        self._extend_trace(np.where(violations > 0, np.inf, costs), evaluations)
        self.violation, self.cost = score
        self.x = designs[best].copy()
        return True

    def reaches(self, cost: float, is_strict: bool = False) -> bool:
        """Whether it is feasible, and costs no more than this, strictly or but for rounding."""
        is_low = self.cost <= cost if is_strict else reaches(self.cost, cost, self.cost_scale)
        return is_low and not self.violation

    def _extend_trace(self, costs: Floats, evaluations: int) -> None:
        so_far = self.trace[-1].cost if self.trace else np.inf
        running = np.minimum.accumulate(np.concatenate(([so_far], costs)))
        for row in np.flatnonzero(running[1:] < running[:-1]).tolist():
            self.trace.append(Improvement(evaluations + row + 1, float(costs[row])))
            self.trace_seconds.append(self._clock.seconds)
