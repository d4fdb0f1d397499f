import numpy as np

from mixbus.framework import PROBLEMS, Problem


@PROBLEMS.register("sack")
class Sack(Problem):
    def __init__(self):
        super().__init__([0] * 8, [1] * 8)

    def evaluate(self, X):
        return -X @ np.arange(3.0, 11.0)

    def violation(self, X):
        return np.maximum(X @ np.arange(1, 9) - 5, 0)
