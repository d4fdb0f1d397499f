"""A problem made from plain functions."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .problem import Problem
from .space import Space, Variables
from .support.arrays import Designs, Floats
from .support.errors import InputError
from .variables import Integer


class FunctionProblem(Problem):
    """A problem from functions that map (n, variables) designs to (n,) numbers.

    Args:
        f: Gives each design's cost.
        lower: For a problem of integers, each one's least value.
        upper: Each one's greatest value.
        violation: Gives how far each design is from feasible; 0 or less is feasible.
        variables: In place of the bounds, as for `Problem`.
        names: A name for each variable.
        optimum: The least feasible cost, if it is known.
        tolerance: How far above that a cost still counts as a success.
        objective_names: Two or more, if `f` gives a column for each of several objectives.

    Raises:
        InputError: If the variables or their bounds are wrong.

    Example:
        >>> from mixbus.framework import FunctionProblem, solve
        >>> bowl = FunctionProblem(lambda X: ((X - 3) ** 2).sum(axis=1), [0, 0], [9, 9])
        >>> solve(bowl, "exhaustive").x.tolist()
        [3, 3]
    """

    def __init__(
        self,
        f: Callable[[Designs], ArrayLike],
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        violation: Callable[[Designs], ArrayLike] | None = None,
        *,
        variables: Variables | None = None,
        names: Sequence[str] | None = None,
        optimum: float | None = None,
        tolerance: float | None = None,
        objective_names: Sequence[str] = (),
    ) -> None:
        if (lower is None) != (upper is None) or (lower is None) == (variables is None):
            raise InputError("FunctionProblem needs either variables=[...], or lower and upper.")
        if tolerance is not None and lower is not None and upper is not None:
            space = Space.of_integers(lower, upper, names)  # only variables have a tolerance
            variables, lower, upper = list(map(Integer, space.lower, space.upper)), None, None
        super().__init__(lower, upper, names, variables=variables)
        if optimum is not None:
            self.optimum = optimum
        if tolerance is not None:
            self.tolerance = tolerance
        if objective_names:
            self.objective_names = objective_names
        self._cost, self._violation = f, violation

    @property
    def constrained(self) -> bool:
        return self._violation is not None

    def evaluate(self, X: ArrayLike) -> Floats:
        # A copy, because the function may write to its argument.
        return np.asarray(self._cost(self.validate(X).copy()), dtype=float)

    def violation(self, X: ArrayLike) -> Floats:
        if self._violation is None:
            return super().violation(X)
        return np.maximum(np.asarray(self._violation(self.validate(X).copy()), dtype=float), 0)
