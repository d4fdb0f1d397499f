import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA

from mixbus.algorithms.with_pymoo.ga import PymooGA
from mixbus.framework import Choice, FunctionProblem, Integer, Permutation, Real, solve


class AsInPymoo(PymooGA):
    def _with(self, operators, objectives):
        return GA(self.population, **operators)


@pytest.mark.parametrize("is_constrained", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        [Integer(0, 3)] * 4,
        [Integer(0, 1)] * 12,
        [Real(-1, 1)] * 3,
        [Choice(list("abc"))] * 6,
        [Integer(-5, 5), Real(0, 1), Choice(list("abc"))],
        Permutation(6),
    ],
)
def test_it_evaluates_the_very_designs_that_pymoo_s_own_steps_do(variables, is_constrained):
    def designs_of(optimizer):
        seen = []

        def cost(X):
            seen.append(X)
            return np.round(np.abs(X - 0.4) @ np.arange(1, X.shape[1] + 1))  # so that some tie

        violation = (lambda X: np.ceil(X[:, 1] - X[:, 0])) if is_constrained else None
        problem = FunctionProblem(cost, variables=variables, violation=violation)
        solve(problem, optimizer(population=15, mutation_rate=0.6, crossover_rate=0.7), 300, seed=3)
        return np.concatenate(seen)

    assert np.array_equal(designs_of(PymooGA), designs_of(AsInPymoo))
