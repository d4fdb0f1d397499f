"""mixbus problems in pymoo, and pymoo problems in mixbus."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...framework import InputError, Problem
from ...framework.evaluation import scores_of
from ...framework.problem import objective_count
from ...framework.support.arrays import Floats, Ints

Scores = Callable[[Ints], tuple[Floats, Floats]]
"""From designs to their costs and violations."""

_log = logging.getLogger("mixbus")


class Shape(NamedTuple):
    """All that pymoo needs to know of a problem."""

    lower: Ints
    upper: Ints
    constrained: bool
    objectives: int


def from_pymoo(problem: Any, *, optimum: float | None = None) -> Problem:
    """A pymoo problem as one that mixbus can solve and study.

    Args:
        problem: It has `vtype=int` or `vtype=bool`, or `Integer` and `Binary` variables.
            Its violation is pymoo's own, over both kinds of constraint.
        optimum: The least feasible cost, if it is known.

    Returns:
        The problem, for `solve` or a study.

    Raises:
        InputError: If its variables are not declared as integers, or form a permutation.

    Example:
        >>> from pymoo.problems.functional import FunctionalProblem
        >>> from mixbus.algorithms import from_pymoo
        >>> from mixbus.framework import solve
        >>> solve(from_pymoo(FunctionalProblem(2, sum, xl=1, xu=5, vtype=int)), "exhaustive").cost
        2.0
    """
    return _FromPymoo(problem, optimum)


class _FromPymoo(Problem):
    def __init__(self, problem: Any, optimum: float | None) -> None:
        super().__init__(*_integer_variables(problem))
        self.optimum, self._problem = optimum, problem
        if problem.n_obj > 1:
            self.objective_names = [f"f{number + 1}" for number in range(problem.n_obj)]
        self._latest: tuple[Ints, Floats] | None = None

    def __repr__(self) -> str:
        return type(self._problem).__name__

    @property
    def constrained(self) -> bool:
        return self._problem.has_constraints()

    def evaluate(self, X: ArrayLike) -> Floats:
        return self._scores(self.validate(X))[0].copy()

    def violation(self, X: ArrayLike) -> Floats:
        designs = self.validate(X)
        if self._latest and np.array_equal(self._latest[0], designs):
            return self._latest[1].copy()  # pymoo gives both at once, so it is asked once
        return self._scores(designs)[1].copy()

    def depends_on(self) -> Any:
        return self._problem

    def _scores(self, designs: Ints) -> tuple[Floats, Floats]:
        from pymoo.core.individual import calc_cv

        given = designs.astype(bool if self._problem.vtype is bool else int)
        if getattr(self._problem, "vars", None):
            types = [variable.vtype for variable in self._problem.vars.values()]
            rows = ([kind(v) for kind, v in zip(types, x, strict=True)] for x in designs)
            given = np.array([dict(zip(self.names, row, strict=True)) for row in rows])
        F, G, H = self._problem.evaluate(given, return_values_of=["F", "G", "H"])
        violations = np.zeros(len(designs))
        if self.constrained:
            violations[:] = [calc_cv(g, h) for g, h in zip(G, H, strict=True)]
        costs = F if self.objective_names else F[:, 0]
        self._latest = designs.copy(), violations
        return costs, violations


def _integer_variables(problem: Any) -> tuple[Any, Any, list[str] | None]:
    """Lower bounds, upper bounds and names."""
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.core.variable import Binary, Integer
    from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling
    from pymoo.problems.single.traveling_salesman import TravelingSalesman

    if not isinstance(problem, PymooProblem):
        raise InputError(f"from_pymoo needs an instance of a pymoo Problem, not {problem!r:.60}.")
    what = f"The pymoo problem {type(problem).__name__}"
    if variables := getattr(problem, "vars", None):
        for name, variable in variables.items():
            if not isinstance(variable, Integer | Binary):
                raise InputError(f"{what}: make {name!r} an Integer or a Binary variable.")
        bounds = [(0, 1) if isinstance(v, Binary) else v.bounds for v in variables.values()]
        return [low for low, _ in bounds], [high for _, high in bounds], list(variables)
    if isinstance(problem, FlowshopScheduling | TravelingSalesman):
        raise InputError(f"{what} is over permutations, and mixbus has only independent integers.")
    # pymoo's algorithms take variables of no stated type as real.
    if problem.vtype is None or np.dtype(problem.vtype).kind not in "iub":
        raise InputError(f"{what} has real variables. If whole ones are meant, set its vtype=int.")
    if problem.xl is None or problem.xu is None:
        if problem.vtype is not bool:
            raise InputError(f"{what} has no bounds. Give it xl and xu.")
        return [0] * problem.n_var, [1] * problem.n_var, None
    if _may_be_permutation(problem.xl, problem.xu):
        _log.warning(
            "%s has the bounds of a permutation, which pymoo does not declare. Its variables are "
            "taken as independent integers that may repeat, so if it is one, no result holds.", what
        )  # fmt: skip
    return problem.xl, problem.xu, None


def _may_be_permutation(lower: Any, upper: Any) -> bool:
    """Whether n variables all run from 0 or 1 to n - 1 or n. Two are likelier to be bits."""
    n = len(lower)
    return n > 2 and set(zip(lower, upper, strict=True)) in ({(0, n - 1)}, {(0, n)}, {(1, n)})


def to_pymoo(problem: Problem) -> Any:
    """The problem for pymoo's `minimize`. Real values are rounded: round its answer likewise.

    Args:
        problem: Any problem, with its constraints and objectives.

    Returns:
        A pymoo problem.
    """
    shape = Shape(problem.lower, problem.upper, problem.constrained, objective_count(problem))
    return as_pymoo_problem(partial(scores_of, problem), shape)


def as_pymoo_problem(scores: Scores, shape: Shape, by_name: bool = False) -> Any:
    """A pymoo problem that rounds its designs and has `scores` cost them.

    With `by_name`, a design is a dictionary, as pymoo's mixed-variable algorithms need.
    """
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.core.variable import Integer

    lower, upper, constrained, objectives = shape
    bounds = zip(lower.tolist(), upper.tolist(), strict=True)
    named = {f"x{index}": Integer(bounds=its) for index, its in enumerate(bounds) if by_name}

    class Adapted(PymooProblem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            values = np.array([[row[name] for name in named] for row in x] if named else x, float)
            out["F"], violations = scores(np.clip(np.rint(values), lower, upper).astype(np.int64))
            if constrained:
                out["G"] = violations

    variables: Any = {"vars": named} if named else {"n_var": len(lower), "xl": lower, "xu": upper}
    return Adapted(n_obj=objectives, n_ieq_constr=int(constrained), vtype=int, **variables)
