"""A problem made from plain functions."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .problem import Problem
from .support.arrays import Floats, Ints


class FunctionProblem(Problem):
    """A problem from functions that map (n, variables) integers to (n,) numbers.

    Args:
        f: Gives each design's cost.
        lower: Each variable's least value.
        upper: Each variable's greatest value.
        violation: Gives how far each design is from feasible; 0 or less is feasible.
        names: A name for each variable.
        optimum: The least feasible cost, if it is known.
        objective_names: Two or more, if `f` gives a column for each of several objectives.

    Raises:
        InputError: If the bounds are not whole numbers in order.

    Example:
        >>> from mixbus.framework import FunctionProblem, solve
        >>> bowl = FunctionProblem(lambda X: ((X - 3) ** 2).sum(axis=1), [0, 0], [9, 9])
        >>> solve(bowl, "exhaustive").x.tolist()
        [3, 3]
    """

    def __init__(
        self,
        f: Callable[[Ints], ArrayLike],
        lower: ArrayLike,
        upper: ArrayLike,
        violation: Callable[[Ints], ArrayLike] | None = None,
        *,
        names: Sequence[str] | None = None,
        optimum: float | None = None,
        objective_names: Sequence[str] = (),
    ) -> None:
        super().__init__(lower, upper, names)
        if optimum is not None:
            self.optimum = optimum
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
