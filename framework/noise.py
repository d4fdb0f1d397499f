"""Noticing that a problem gives one design different scores, so that nothing can be proven."""

import numpy as np

from .evaluation import scores_of, trial_designs
from .problem import Problem
from .support.arrays import Floats, Ints
from .support.tolerance import RELATIVE

NOISY = (
    "gave one design different scores, so it is noisy. Nothing is proven, a seed does not repeat a "
    "run, and a run's best cost is partly luck. Make its scores depend on the design alone."
)
"""Follows the problem's name."""

_OTHER_DESIGNS = 3
_CANCELLATION = 1e-13  # of a typical score: the rounding left in a sum whose terms cancel


def one_score(costs: Floats, violations: Floats) -> Floats:
    """What must be the same each time: the total cost, or an infeasible design's violation."""
    return np.where(violations > 0, violations, costs.reshape(len(costs), -1).sum(axis=1))


def any_differ(first: Floats, second: Floats, sample: Floats) -> bool:
    """Whether any two scores differ by more than rounding. `sample` shows their usual size."""
    if np.array_equal(first, second):
        return False
    finite = np.abs(sample[np.isfinite(sample)])
    typical = float(np.median(finite)) if len(finite) else 0.0
    return not np.allclose(first, second, rtol=RELATIVE, atol=_CANCELLATION * typical)


def recheck(problem: Problem, x: Ints, score: float) -> bool:
    """Whether noise shows when a run's best design and a few others are each evaluated twice.

    The best design is the likeliest to show it, since a lucky draw may have made it the best.
    """
    designs = np.vstack([x, trial_designs(problem, min(_OTHER_DESIGNS, problem.size - 1))])
    first, second = (one_score(*scores_of(problem, designs)) for _ in range(2))
    return any_differ(np.append(first, first[0]), np.append(second, score), first)
