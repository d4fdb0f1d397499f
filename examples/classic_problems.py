"""Three classic integer problems with known optima, as a plug-in file.

mixbus study examples/classic.toml --out results
"""

import numpy as np
from numpy.typing import NDArray

from mixbus.framework import PROBLEMS, Problem


@PROBLEMS.register("knapsack")
class Knapsack(Problem):
    """Pack the most value from 30 items. The cost is minus the value."""

    optimum = -1_161
    capacity = 800

    def __init__(self) -> None:
        super().__init__([0] * 30, [1] * 30)
        item = np.arange(1, 31)
        self.weights = 10 + 37 * item % 89
        self.values = self.weights + 5 + 11 * item % 23  # nearly in step, which makes it hard

    def evaluate(self, X: NDArray) -> NDArray:
        return -(X @ self.values)

    def violation(self, X: NDArray) -> NDArray:
        return np.maximum(X @ self.weights - self.capacity, 0)


@PROBLEMS.register("gear-train")
class GearTrain(Problem):
    """Choose the teeth of four gears for a ratio of 1 to 6.931. The cost is the squared error."""

    optimum = (1 / 6.931 - 16 * 19 / (43 * 49)) ** 2

    def __init__(self) -> None:
        super().__init__([12] * 4, [60] * 4, ["driver_1", "driver_2", "follower_1", "follower_2"])

    def evaluate(self, X: NDArray) -> NDArray:
        return (1 / 6.931 - X[:, 0] * X[:, 1] / (X[:, 2] * X[:, 3])) ** 2


@PROBLEMS.register("quadratic")
class Quadratic(Problem):
    """The nearest point to (120, 90, 150) on the near side of a plane."""

    optimum = 1_608

    def __init__(self) -> None:
        super().__init__([0] * 3, [200] * 3)

    def evaluate(self, X: NDArray) -> NDArray:
        return ((X - [120, 90, 150]) ** 2).sum(axis=1)

    def violation(self, X: NDArray) -> NDArray:
        return np.maximum(X @ [1, 2, 3] - 600, 0)
