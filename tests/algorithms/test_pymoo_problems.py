import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.knapsack import Knapsack
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem

from mixbus import framework
from mixbus.algorithms import from_pymoo, to_pymoo
from mixbus.framework import FunctionProblem, InputError, check_problem, solve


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
        (Problem(n_var=2, vtype=int), "no bounds"),
        (Named(Real), "'on' has no bounds"),
        (Named, "needs an instance"),
    ],
)
def test_what_is_not_a_bounded_problem_is_refused(problem, reason):
    with pytest.raises(InputError, match=reason):
        from_pymoo(problem)


@pytest.mark.parametrize(("xl", "xu", "warns"), [(0, 4, True), (1, 5, True), (0, 9, False)])
def test_the_bounds_of_a_permutation_get_a_warning(caplog, xl, xu, warns):
    from_pymoo(Problem(n_var=5, xl=xl, xu=xu, vtype=int))
    assert ("permutation" in caplog.text) == warns


def test_a_problem_of_no_stated_type_is_real():
    assert solve(from_pymoo(get_problem("sphere", n_var=2)), "cma-es", 800, seed=1).cost < 1e-10


def test_mixed_variables_reach_pymoo_as_its_own_types():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            assert list(map(type, x.values())) == [float, int, bool, str]
            out["F"] = x["r"] + x["n"] - x["b"] + len(x["c"])

    kinds = {"r": Real(bounds=(0.5, 2)), "n": Integer(bounds=(1, 4)), "b": Binary()}
    problem = from_pymoo(Mixed(vars=kinds | {"c": Choice(options=["ab", "a", "abc"])}))
    found = solve(problem, "scipy-de", 2000, seed=1).solution
    assert found == {"r": pytest.approx(0.5, abs=1e-3), "n": 1, "b": 1, "c": "a"}


@pytest.mark.parametrize(
    "theirs", [create_random_flowshop_problem(3, 5, seed=1), create_random_tsp_problem(5)]
)
def test_pymoo_s_own_permutation_problems_are_known_as_such(theirs):
    result = solve(from_pymoo(theirs), "exhaustive")
    assert (result.evaluations, result.cost) == (120, theirs.evaluate(result.x)[0])
    assert from_pymoo(to_pymoo(from_pymoo(theirs))).size == 120


def test_a_permutation_can_be_declared_or_denied(caplog):
    theirs = Problem(n_var=5, xl=0, xu=4, vtype=int)
    assert [from_pymoo(theirs, permutation=it).size for it in (True, False)] == [120, 5**5]
    assert not caplog.text


def test_an_equality_holds_within_its_tolerance():
    theirs, X = get_problem("g3", n_var=2), [[1, 9e-5**0.5], [(1 - 3e-4) ** 0.5, 0]]
    assert from_pymoo(theirs).violation(X) == pytest.approx([0, 2e-4])
    assert from_pymoo(theirs, equality_tolerance=1e-3).violation(X).tolist() == [0, 0]


@pytest.mark.parametrize("algorithm", [MixedVariableGA(pop_size=20), DE(pop_size=20)])
def test_pymoo_solves_our_mixed_problems(algorithm):
    variables = [framework.Real(0, 1), framework.Integer(2, 9), framework.Choice(["a", 1, None])]
    ours = FunctionProblem(lambda X: np.abs(X - [0.25, 3, 2]).sum(axis=1), variables=variables)
    assert minimize(to_pymoo(ours), algorithm, ("n_gen", 40), seed=1).F[0] < 0.01
