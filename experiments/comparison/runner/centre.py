"""Whether a problem's optimum lies where many optimizers drift without reading any cost."""

import numpy as np

from ....framework import Integer, Problem, Real
from ....framework.evaluation import scores_of
from ....framework.problem import space_of
from ....framework.support.arrays import Designs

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


def central_cost(problem: Problem) -> float | None:
    """The lower cost of the centre of the box and the origin; None unless one is feasible."""
    if problem.objective_names or not (points := _central_points(problem)):
        return None
    with np.errstate(all="ignore"):
        costs, violations = scores_of(problem, problem.validate(points))
    return min(costs[violations == 0].tolist(), default=None)


def _central_points(problem: Problem) -> list[Designs]:
    """Those of the two that are designs. Choices, orders and bits have neither."""
    space = space_of(problem)
    is_bits = not space.is_real.any() and (space.upper - space.lower <= 1).all()
    if is_bits or not set(space.columns) <= {Integer, Real}:
        return []
    points = [space.lower / 2 + space.upper / 2, np.zeros(len(space))]
    return [
        point
        for point in points
        if ((space.lower <= point) & (point <= space.upper)).all()
        and (space.is_real | (point % 1 == 0)).all()
    ]
