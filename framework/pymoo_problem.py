"""pymoo's problems as mixbus problems."""

import logging
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .problem import Problem, space_of
from .pymoo_fronts import true_front
from .space import Variables
from .support.arrays import Designs, Floats
from .support.errors import InputError
from .variables import Choice, Integer, Permutation, Real, Variable

EQUALITY_TOLERANCE = 1e-4
"""That of pymoo, and of the CEC 2006 competition."""

_log = logging.getLogger("mixbus")


def from_pymoo(
    problem: Any,
    *,
    optimum: float | None = None,
    tolerance: float = 0.0,
    equality_tolerance: float = EQUALITY_TOLERANCE,
    permutation: bool | None = None,
) -> Problem:
    """A pymoo problem as one that mixbus can solve and study.

    Args:
        problem: Its variables are those of its `vars`; or else they are real, unless it has
            `vtype=int` or `vtype=bool`. Its violation is the sum over all its constraints.
        optimum: The least feasible cost, if it is known.
        tolerance: How far above that a cost still counts as a success.
        equality_tolerance: How far from 0 an equality constraint may be, and still hold.
        permutation: Whether its designs are permutations, which pymoo has no way to declare. By
            default, only those of pymoo's own travelling salesman and flowshop are.

    Returns:
        The problem, for `solve` or a study.

    Raises:
        InputError: If it is not a pymoo problem, or lacks bounds.

    Example:
        >>> from pymoo.problems.functional import FunctionalProblem
        >>> from mixbus.algorithms import from_pymoo
        >>> from mixbus.framework import solve
        >>> solve(from_pymoo(FunctionalProblem(2, sum, xl=1, xu=5, vtype=int)), "exhaustive").cost
        2.0
    """
    converted = PymooProblem(problem, equality_tolerance, permutation)
    converted.optimum, converted.tolerance = optimum, tolerance
    return converted


class PymooProblem(Problem):
    """`from_pymoo` describes the arguments."""

    def __init__(
        self,
        problem: Any,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        permutation: bool | None = None,
    ) -> None:
        if not (isinstance(equality_tolerance, int | float) and equality_tolerance >= 0):
            raise InputError(f"equality_tolerance is {equality_tolerance!r:.60}. Give 0 or more.")
        super().__init__(variables=_variables(problem, permutation))
        self._problem, self._equality_tolerance = problem, equality_tolerance
        if problem.n_obj > 1:
            self.objective_names = [f"f{number + 1}" for number in range(problem.n_obj)]
        self._latest: tuple[Designs, Floats] | None = None

    def __repr__(self) -> str:
        return type(self._problem).__name__

    @property
    def constrained(self) -> bool:
        return self._problem.has_constraints()

    @cached_property
    def reference_front(self) -> Floats | None:  # pyright: ignore[reportIncompatibleVariableOverride]
        """The true front, unless pymoo has none or would have to download it."""
        return true_front(self._problem)

    def evaluate(self, X: ArrayLike) -> Floats:
        return self._scores(self.validate(X))[0].copy()

    def violation(self, X: ArrayLike) -> Floats:
        designs = self.validate(X)
        if not (self._latest and np.array_equal(self._latest[0], designs)):
            return self._scores(designs)[1].copy()
        return self._latest[1].copy()  # pymoo gives both at once, so it is asked once

    def depends_on(self) -> Any:
        return self._problem, self._equality_tolerance, space_of(self)

    def _scores(self, designs: Designs) -> tuple[Floats, Floats]:
        F, G, H = self._problem.evaluate(self._as_pymoo(designs), return_values_of=["F", "G", "H"])
        excess = np.hstack((G, np.abs(H) - self._equality_tolerance))
        violations = np.maximum(excess, 0).sum(axis=1)
        self._latest = designs.copy(), violations
        return F if self.objective_names else F[:, 0], violations

    def _as_pymoo(self, designs: Designs) -> Any:
        named = getattr(self._problem, "vars", None)
        if not named:
            return designs.astype(bool if _is_binary(self._problem) else designs.dtype)
        rows = map(space_of(self).labelled, designs)
        return np.array([
            {
                name: bool(value) if _is_binary(variable) else value
                for (name, variable), value in zip(named.items(), row, strict=True)
            }
            for row in rows
        ])  # fmt: skip


def _variables(problem: Any, permutation: bool | None) -> Variables:
    from pymoo.core.problem import Problem as Base
    from pymoo.problems.multi.zdt import ZDT5
    from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling
    from pymoo.problems.single.traveling_salesman import TravelingSalesman

    if not isinstance(problem, Base):
        raise InputError(f"from_pymoo needs an instance of a pymoo Problem, not {problem!r:.60}.")
    what = f"The pymoo problem {type(problem).__name__}"
    if named := getattr(problem, "vars", None):
        return {name: _variable(variable, f"{what}: {name!r}") for name, variable in named.items()}
    if isinstance(problem, ZDT5):  # pymoo counts its bits, but declares them as reals
        return [Integer(0, 1)] * problem.n_var
    is_known = isinstance(problem, FlowshopScheduling | TravelingSalesman)
    if permutation or (permutation is None and (is_known or problem.data.get("permutation"))):
        return Permutation(problem.n_var)
    lower, upper = cast("Any", (problem.xl, problem.xu))
    if lower is None or upper is None:
        if not _is_binary(problem):
            raise InputError(f"{what} has no bounds. Give it xl and xu.")
        return [Integer(0, 1)] * problem.n_var
    if permutation is None and _may_be_permutation(lower, upper, _is_whole(problem)):
        _log.warning(
            "%s has the bounds of a permutation, but is taken to have independent variables that "
            "may repeat. Say which it is, with permutation=True or False.", what,
        )  # fmt: skip
    kind = Integer if _is_whole(problem) else Real
    return list(map(kind, np.ravel(lower).tolist(), np.ravel(upper).tolist()))


def _variable(variable: Any, what: str) -> Variable:
    if _is_binary(variable):
        return Integer(0, 1)
    if getattr(variable, "options", None) is not None:
        return Choice(variable.options)
    if None in getattr(variable, "bounds", [None]):
        raise InputError(f"{what} has no bounds, or no options. Give it some.")
    return (Integer if _is_whole(variable) else Real)(*variable.bounds)


def _is_binary(typed: Any) -> bool:
    return getattr(typed, "vtype", None) in (bool, np.bool_)


def _is_whole(typed: Any) -> bool:
    return typed.vtype is not None and np.dtype(typed.vtype).kind in "iub"


def _may_be_permutation(lower: Any, upper: Any, is_whole: bool) -> bool:
    """Whether n variables all run from 0 or 1 to n - 1 or n. Two are likelier to be bits."""
    n = len(lower)
    telling = [{(0, n - 1)}, {(0, n)}, {(1, n)}] if is_whole else [{(0, n - 1)}]
    return n > 2 and set(zip(lower, upper, strict=True)) in telling
