import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.problem import Problem as PymooProblem

from mixbus.algorithms import PymooOptimizer, from_pymoo
from mixbus.framework import FunctionProblem, InputError, check_problem, solve


def two_bowls(X):
    return np.column_stack([(X**2).sum(axis=1), ((X - 6) ** 2).sum(axis=1)])


def problem(variables=6, cost=two_bowls):
    bounds = [-9] * variables, [15] * variables
    return FunctionProblem(cost, *bounds, lambda X: 2 - X[:, 0], objective_names=["near", "far"])


def bridged(algorithm):
    class Bridged(PymooOptimizer):
        def algorithm(self):
            return algorithm(pop_size=30)

    return Bridged()


def test_the_front_is_every_feasible_design_that_no_other_of_the_run_beats():
    def remembering(X):
        asked.extend(X.tolist())
        return two_bowls(X)

    asked = []
    result = solve(problem(cost=remembering), "random", 30_000, seed=1)
    costs = np.unique(two_bowls(np.array([x for x in asked if x[0] >= 2])), axis=0)
    best = costs[np.append(True, costs[1:, 1] < np.minimum.accumulate(costs[:-1, 1]))]
    assert [list(point.costs) for point in result.front] == best.tolist()
    assert two_bowls(np.array([point.x for point in result.front])).tolist() == best.tolist()


@pytest.mark.parametrize(
    "optimizer", ["pymoo-nsga2", "deap-nsga2", bridged(SPEA2), bridged(SMSEMOA)]
)
def test_it_gets_nearer_than_sampling_to_both_ends_and_the_middle(optimizer):
    def misses(result):
        costs = np.array([point.costs for point in result.front])
        assert min(point.x[0] for point in result.front) >= 2
        return (costs @ [[1, 1, 0], [0, 1, 1]]).min(axis=0) - [4, 108, 0]

    found, sampled = (solve(problem(), each, 2000, seed=1) for each in (optimizer, "random"))
    assert misses(found).sum() < misses(sampled).sum() / 2


@pytest.mark.parametrize(
    ("given", "optimizer", "message"),
    [
        (problem(), "iga", "iga is for one objective"),
        (problem(), "pymoo-de", "pymoo-de is for one objective"),
        (FunctionProblem(sum, [0], [9]), "pymoo-nsga2", "is for several objectives"),
        (FunctionProblem(sum, [0], [9]), "deap-nsga2", "is for several objectives"),
        (problem(cost=lambda X: X[:, 0]), "random", "one cost per design and objective"),
    ],
)
def test_the_wrong_kind_is_refused(given, optimizer, message):
    with pytest.raises(InputError, match=message):
        solve(given, optimizer)


def test_a_pymoo_problem_keeps_its_objectives():
    class Theirs(PymooProblem):
        def _evaluate(self, X, out):
            out["F"] = two_bowls(X)

    ours = from_pymoo(Theirs(n_var=1, n_obj=2, xl=-3, xu=9, vtype=int))
    assert [point.x[0] for point in solve(ours, "exhaustive").front] == list(range(7))
    assert not check_problem(ours).faults
