"""mixbus problems in pymoo."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...framework import Choice, Integer, Permutation, Problem, Real
from ...framework.evaluation import scores_of
from ...framework.problem import objective_count, space_of
from ...framework.space import Space
from ...framework.support.arrays import Designs, Floats

Scores = Callable[[Designs], tuple[Floats, Floats]]
"""From designs to their costs and violations."""


class Shape(NamedTuple):
    """All that pymoo needs to know of a problem."""

    space: Space
    constrained: bool = False
    objectives: int = 1


def to_pymoo(problem: Problem) -> Any:
    """The problem for pymoo's `minimize`. Values that must be whole are rounded.

    Args:
        problem: Any problem, with its constraints and objectives. One with choices or with mixed
            variables also gets `vars`, for `MixedVariableGA`. A permutation needs pymoo's
            operators for permutations.

    Returns:
        A pymoo problem.
    """
    space = space_of(problem)
    shape = Shape(space, problem.constrained, objective_count(problem))
    by_name = Choice in space.columns or {Integer, Real} <= space.columns.keys()
    return as_pymoo_problem(lambda X: scores_of(problem, space.validate(X)), shape, by_name)


def as_pymoo_problem(scores: Scores | None, shape: Shape, by_name: bool = False) -> Any:
    """A pymoo problem that rounds its designs and has `scores` cost them.

    With `by_name`, a design may be a dictionary, as pymoo's mixed-variable algorithms need.
    """
    from pymoo.core.problem import Problem as PymooProblem

    space, constrained, objectives = shape

    class Adapted(PymooProblem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            assert scores
            rows = list(map(partial(_row, space), x)) if isinstance(x[0], dict) else x
            out["F"], violations = scores(space.nearest(np.array(rows, float)))
            if constrained:
                out["G"] = violations

    named = {name: _variable(space, at) for at, name in enumerate(space.names) if by_name}
    return Adapted(
        n_var=len(space),
        n_obj=objectives,
        n_ieq_constr=int(constrained),
        xl=space.lower,
        xu=space.upper,
        vtype=float if Real in space.columns else int,
        vars=named or None,
        permutation=Permutation in space.columns,  # for `from_pymoo`
    )


def _variable(space: Space, column: int) -> Any:
    from pymoo.core import variable

    if choice := space.choices.get(column):
        return variable.Choice(options=list(choice.written))
    lower, upper = space.lower[column].item(), space.upper[column].item()
    if space.is_real[column]:
        return variable.Real(bounds=(lower, upper))
    return variable.Integer(bounds=(int(lower), int(upper)))


def _row(space: Space, named: dict[str, Any]) -> list[Any]:
    values = [named[name] for name in space.names]
    for at, choice in space.choices.items():
        values[at] = choice.position(values[at])
    return values
