import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Integer, Real
from pymoo.problems import get_problem
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.knapsack import Knapsack
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem

from mixbus.algorithms import from_pymoo
from mixbus.framework import InputError, check_problem, solve


class Constrained(Problem):
    rows = 0

    def __init__(self):
        super().__init__(n_var=2, n_ieq_constr=1, n_eq_constr=1, xl=-5, xu=9, vtype=int)

    def _evaluate(self, X, out):
        self.rows += len(X)
        out["F"], out["G"], out["H"] = X[:, 0] - X[:, 1], 2 - X[:, 0], X.sum(axis=1) - 7


class Named(ElementwiseProblem):
    def __init__(self, other=Binary):
        super().__init__(vars={"n": Integer(bounds=(2, 6)), "on": other()})

    def _evaluate(self, x, out):
        out["F"] = x["n"] + (x["on"] is not True)


def test_both_kinds_of_constraint_hold_and_each_design_is_evaluated_once():
    theirs = Constrained()
    result = solve(from_pymoo(theirs), "exhaustive")
    assert (result.x.tolist(), result.cost) == ([2, 5], -3)
    assert theirs.rows == 15 * 15 + result.rechecks


def test_named_variables_keep_their_names_and_types():
    result = solve(from_pymoo(Named()), "exhaustive")
    assert (result.solution, result.cost) == ({"n": 2, "on": 1}, 2)


def test_pymoos_knapsack_passes_the_checks():
    knapsack = Knapsack(3, np.array([3, 4, 5]), np.array([4, 5, 7]), 8)
    assert not check_problem(from_pymoo(knapsack, optimum=-11)).faults


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (get_problem("sphere"), "real variables"),
        (Problem(n_var=2, xl=0, xu=1), "real variables. If whole ones are meant, set its vtype"),
        (create_random_flowshop_problem(3, 4, seed=1), "permutations"),
        (create_random_tsp_problem(5), "permutations"),
        (Problem(n_var=2, vtype=int), "no bounds"),
        (Named(Real), "make 'on' an Integer"),
        (Named, "needs an instance"),
    ],
)
def test_what_is_not_over_integers_is_refused(problem, reason):
    with pytest.raises(InputError, match=reason):
        from_pymoo(problem)


@pytest.mark.parametrize(("xl", "xu", "warns"), [(0, 4, True), (1, 5, True), (0, 9, False)])
def test_the_bounds_of_a_permutation_get_a_warning(caplog, xl, xu, warns):
    from_pymoo(Problem(n_var=5, xl=xl, xu=xu, vtype=int))
    assert ("permutation" in caplog.text) == warns
