"""Noticing that a problem gives one design different scores, so that nothing can be proven."""

import numpy as np

from .evaluation import scores_of, trial_designs
from .problem import Problem
from .support.arrays import Designs, Floats
from .support.tolerance import RELATIVE

NOISY = (
    "gave one design different scores, so it is noisy. Nothing is proven, a seed does not repeat a "
    "run, and a run's best cost is partly luck. Make its scores depend on the design alone; if "
    "only their last digits differ, as they may in float32, round them."
)
"""Follows the problem's name."""

_CANCELLATION = 1e-13  # of a typical score: the rounding left in a sum whose terms cancel
_LARGEST_TYPICAL = 1e3  # a larger median may be a penalty, which must not hide noise in the rest
_RECHECKED_SHARE = 0.1  # of the run's evaluations, within the next two
_LEAST_RECHECKS, _MOST_RECHECKS = 8, 200


def stable_scores(costs: Floats, violations: Floats) -> Floats:
    """What must be the same each time: each design's costs, or an infeasible one's violation."""
    return np.where(violations > 0, violations, costs.T).T


def any_differ(first: Floats, second: Floats, sample: Floats) -> bool:
    """Whether any two scores differ by more than rounding. `sample` shows their usual size."""
    if np.array_equal(first, second):
        return False
    typical = np.minimum(np.median(np.abs(sample), axis=0), _LARGEST_TYPICAL)
    return not np.isclose(first, second, rtol=RELATIVE, atol=_CANCELLATION * typical).all()


def recheck(problem: Problem, x: Designs, score: float, evaluations: int) -> bool:
    """Whether noise shows when a run's best design and a few others are evaluated again.

    Half of the rechecks go to the best design, since a lucky draw may have made it the best.
    `score` is what the run saw: its violation, or else its total cost.
    """
    copies = int(np.clip(_RECHECKED_SHARE * evaluations, _LEAST_RECHECKS, _MOST_RECHECKS)) // 4
    designs = np.vstack([np.tile(x, (copies, 1)), trial_designs(problem, copies)])
    costs, violations = scores_of(problem, designs)
    first, second = stable_scores(costs, violations), stable_scores(*scores_of(problem, designs))
    totals = stable_scores(costs.reshape(len(costs), -1).sum(axis=1), violations)
    has_changed = any_differ(totals[:copies], np.full(copies, score), totals)
    return has_changed or any_differ(first, second, first)
