"""Every single-objective algorithm of pymoo works, or is refused with the reason."""

import importlib
import inspect
import pkgutil

import pytest
from pymoo.algorithms import soo
from pymoo.core.algorithm import Algorithm
from pymoo.core.mixed import MixedVariableGA

from mixbus.algorithms import PymooOptimizer
from mixbus.framework import FunctionProblem, InputError, solve
from mixbus.problems import MFV, load_scenario

ALGORITHMS = {"MixedVariableGA": MixedVariableGA} | {
    name: member
    for module in pkgutil.walk_packages(soo.__path__, f"{soo.__name__}.")
    for name, member in vars(importlib.import_module(module.name)).items()
    if inspect.isclass(member)
    and issubclass(member, Algorithm)
    and member.__module__ == module.name
}
ONE_VARIABLE = ["ExponentialSearch", "GoldenSectionSearch", "QuadraticInterpolationSearch"]
REFUSED = {"BGA": "only 0 and 1", "WolfeSearch": "line search"} | dict.fromkeys(
    ONE_VARIABLE, "one variable"
)


def bridged(name):
    class Bridged(PymooOptimizer):
        def algorithm(self):
            return ALGORITHMS[name]()

    return Bridged()


def asked_of(name, budget, seed):
    asked = []

    def cost(X):
        asked.extend(map(tuple, X.tolist()))
        return ((X - 11) ** 2).sum(axis=1)

    bounds = [-20, 0, 5, 3, 0], [40, 30, 5, 25, 50]
    solve(
        FunctionProblem(cost, *bounds, violation=lambda X: 13 - X[:, 0]),
        bridged(name),
        budget,
        seed,
    )
    return asked


@pytest.mark.parametrize("name", sorted(ALGORITHMS.keys() - REFUSED.keys()))
def test_it_spends_its_budget_on_varied_designs_and_one_seed_gives_one_run(name):
    budget = 15 if name == "Optuna" else 250
    asked = asked_of(name, budget, seed=1)
    assert len(asked) == budget < 5 * len(set(asked))
    assert asked == asked_of(name, budget, seed=1)
    assert (asked[:15] == asked_of(name, 15, seed=2)) == (name == "DIRECT")  # it starts mid-range


@pytest.mark.parametrize("name", REFUSED)
def test_one_that_cannot_run_is_refused_with_the_reason(name):
    with pytest.raises(InputError, match=f"{name} cannot run on .*{REFUSED[name]}"):
        asked_of(name, 100, seed=1)


@pytest.mark.parametrize(
    ("name", "upper"), [("BGA", [1] * 12), *((name, [400]) for name in ONE_VARIABLE)]
)
def test_those_work_on_the_problems_that_they_are_made_for(name, upper):
    problem = FunctionProblem(lambda X: ((X - 1) ** 2).sum(axis=1), [0] * len(upper), upper)
    result = solve(problem, bridged(name), 600, seed=1)
    assert result.evaluations == 600
    assert result.cost <= 1


def test_a_local_search_restarts_when_it_has_converged():
    assert solve(MFV(load_scenario("base")), bridged("NelderMead"), 2000, seed=1).distinct > 200
