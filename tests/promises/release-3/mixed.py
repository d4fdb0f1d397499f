from mixbus.framework import PROBLEMS, Choice, Integer, Problem, Real


@PROBLEMS.register("mixed")
class Mixed(Problem):
    optimum, tolerance = 0, 1e-3

    def __init__(self):
        super().__init__(variables=[Integer(0, 9), Real(0, 1), Choice(["fixed", "door"])])

    def evaluate(self, X):
        return X.sum(axis=1)
