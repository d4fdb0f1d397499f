"""Whether a problem's optimum lies where many optimizers drift without reading any cost."""

import numpy as np

from ....framework import Integer, Problem, Real
from ....framework.evaluation import scores_of
from ....framework.problem import declared_optimum, space_of
from ....framework.support.arrays import Designs
from ....framework.support.tolerance import reaches

_NEAR = 0.01  # of a variable's range
_MOST_VARIABLES = 0.75  # as a share; a front's points spread out along the others


def is_central(problem: Problem, x: Designs) -> bool:
    """Whether most of a design's variables are near the centre of the box, or most near zero."""
    is_free = problem.lower < problem.upper
    near = _NEAR * (problem.upper - problem.lower)
    return bool(is_free.any()) and any(
        (np.abs(x - point) <= near)[is_free].mean() >= _MOST_VARIABLES
        for point in _central_points(problem)
    )


def has_central_optimum(problem: Problem) -> bool:
    """Whether the centre of the box or the origin reaches the optimum that is declared."""
    optimum, points = declared_optimum(problem), _central_points(problem)
    if optimum is None or not points:
        return False
    with np.errstate(all="ignore"):
        costs, violations = scores_of(problem, problem.validate(points))
    return any(reaches(cost, optimum.cost + optimum.tolerance) for cost in costs[violations == 0])


def _central_points(problem: Problem) -> list[Designs]:
    """Those of the two that are designs. Choices and orders have neither."""
    space = space_of(problem)
    if not set(space.columns) <= {Integer, Real}:
        return []
    points = [space.lower / 2 + space.upper / 2, np.zeros(len(space))]
    return [
        point
        for point in points
        if ((space.lower <= point) & (point <= space.upper)).all()
        and (space.is_real | (point % 1 == 0)).all()
    ]
