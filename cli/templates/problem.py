"""A problem for mixbus. Load it with --plugin, or list it under `plugins` in a study."""

import numpy as np
from numpy.typing import NDArray

from mixbus.framework import PROBLEMS, Problem


@PROBLEMS.register("my-problem")  # in a study: problems = ["my-problem"]
class MyProblem(Problem):
    """The whole point nearest to a target, among those whose sum is at most 20."""

    optimum = 7  # the least feasible cost; leave it out if you do not know it

    def __init__(self) -> None:
        super().__init__(lower=[0, 0, 0, 0], upper=[30, 30, 30, 30])  # both are inclusive
        self.target = np.array([3, 5, 8, 9])

    # X has a row per design. Return a number per row; lower is better.
    def evaluate(self, X: NDArray) -> NDArray:
        return ((X - self.target) ** 2).sum(axis=1)

    # Optional: how far each row is from feasible, and 0 if it is feasible.
    def violation(self, X: NDArray) -> NDArray:
        return np.maximum(X.sum(axis=1) - 20, 0)
