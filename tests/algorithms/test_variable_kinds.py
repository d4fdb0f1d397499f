"""Each optimizer on real, categorical and permutation variables."""

import itertools

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.mixed import MixedVariableGA
from studies import FOR_FRONTS

from mixbus.algorithms import PymooOptimizer
from mixbus.experiments import reliability
from mixbus.framework import (
    OPTIMIZERS,
    Choice,
    FunctionProblem,
    InputError,
    Integer,
    Optimizer,
    Permutation,
    Real,
    check_optimizer,
    load_plugin,
    solve,
)
from mixbus.problems import load_problem

MIXING = ["iga", "annealing", "cma-es", "deap-ga", "pymoo-ga", "pymoo-de", "scipy-de", "shade"]
MIXING += ["jso", "lshade", "pymoo-pso"]
ORDERING = ["annealing", "deap-ga", "pymoo-ga"]
PRICES = np.array([5, 3, 6, 4, 0, 7, 2])
MIXED = [Real(-5, 5), Real(0, 1e-3), Real(2, 2), Integer(-9, 9), Choice(list("abcdefg"))]
RING = np.exp(2j * np.pi * np.random.default_rng(1).permutation(12) / 12)


def mixed_bowl(X):
    reals = (X[:, 0] - 1.234) ** 2 + (1000 * X[:, 1] - 0.3) ** 2
    return reals + (X[:, 3] + 4) ** 2 + PRICES[X[:, 4].astype(int)]


def tour(X):
    return np.abs(RING[X] - np.roll(RING[X], 1, axis=1)).sum(axis=1)


@pytest.mark.parametrize("name", MIXING)
def test_mixed_variables_are_solved_far_better_than_by_chance(name):
    problem = FunctionProblem(mixed_bowl, variables=MIXED, violation=lambda X: X[:, 0] - 2)
    result = solve(problem, name, 4000, seed=1)
    assert (result.solution["x3"], result.solution["x4"]) == (-4, "e")
    assert result.cost < 1e-3 < 0.05 < solve(problem, "random", 4000, seed=1).cost


@pytest.mark.parametrize("name", ["annealing", "cma-es", "scipy-de", "shade"])
def test_these_converge_on_reals_of_any_scale(name):
    spans = np.array([1e-9, 1, 1e6])
    problem = FunctionProblem(
        lambda X: ((X / spans - 0.3) ** 2).sum(axis=1), variables=[Real(0, s) for s in spans]
    )
    assert solve(problem, name, 4000, seed=1).cost < 1e-10


@pytest.mark.parametrize("name", ORDERING)
def test_points_on_a_circle_are_toured_in_order(name):
    shortest = 12 * abs(1 - np.exp(2j * np.pi / 12))
    problem = FunctionProblem(tour, variables=Permutation(12))
    assert solve(problem, name, 10_000, seed=1, target=shortest).reaches(shortest)


def test_a_small_permutation_is_proven():
    flows = np.random.default_rng(1).random((6, 6))
    problem = FunctionProblem(
        lambda X: flows[np.arange(6), X].sum(axis=1), variables=Permutation(6)
    )
    best = min(itertools.permutations(range(6)), key=lambda x: flows[np.arange(6), x].sum())
    result = solve(problem, "exhaustive")
    assert (result.solution, result.proven_optimal, result.evaluations) == (list(best), True, 720)


@pytest.mark.parametrize("name", ["pymoo-nsga2", "deap-nsga2"])
def test_fronts_are_found_with_every_kind(name):
    def costs(X):
        return (
            np.column_stack((X[:, 0], 1 - X[:, 0]))
            + mixed_bowl(X * [0, 1, 1, 1, 1] + [1.234, 0, 0, 0, 0])[:, None]
        )

    problem = FunctionProblem(costs, variables=MIXED, objective_names=["a", "b"])
    sums = [sum(costs) for _, costs in solve(problem, name, 3000, seed=1).front]
    assert len(sums) > 50 and np.median(sums) < 1.01
    both = FunctionProblem(
        lambda X: np.column_stack((tour(X), X[:, 0])),
        variables=Permutation(12),
        objective_names=["a", "b"],
    )
    assert solve(both, name, 4000, seed=1).front[0].costs[0] < 8


@pytest.mark.parametrize("name", [*MIXING, *FOR_FRONTS])
def test_labels_next_to_the_best_are_tried_no_more_than_others(name):
    asked, objectives = [], ["a", "b"] * (name in FOR_FRONTS)

    def costs(X):
        asked.extend(X[:, 0].astype(int))
        cost = (X[:, 0] != 4) + X[:, 1] / 10
        return np.column_stack((cost, cost)) if objectives else cost

    problem = FunctionProblem(
        costs, variables=[Choice(range(9)), Real(0, 1)], objective_names=objectives
    )
    for seed in range(6):
        solve(problem, name, 700, seed=seed)
    tries = np.bincount(asked)
    assert tries[[3, 5]].mean() < 1.5 * tries[[0, 1, 7, 8]].mean() < tries[4]


@pytest.mark.parametrize("name", [*MIXING, "random"])
def test_a_start_is_kept_and_fixed_reals_do_no_harm(name):
    best = [1.234, 3e-4, 2, -4, 4]
    assert solve(FunctionProblem(mixed_bowl, variables=MIXED), name, 300, start=best).cost < 1e-20
    assert solve(FunctionProblem(lambda X: X[:, 0], variables=[Real(2, 2)]), name, 300).cost == 2


@pytest.mark.parametrize("algorithm", [PSO, MixedVariableGA])
def test_a_pymoo_algorithm_takes_the_kinds_that_it_declares(algorithm):
    class Own(PymooOptimizer):
        variable_kinds = (Integer, Real, Choice)

        def algorithm(self):
            return algorithm(pop_size=20)

    problem = FunctionProblem(mixed_bowl, variables=MIXED)
    assert solve(problem, Own(), 1000, seed=1, start=[0, 0, 2, 0, 0]).cost < 0.05


@pytest.mark.parametrize(
    ("name", "variables", "message"),
    [
        (
            "ils",
            MIXED,
            "ils does not handle real variables or choices, .* would do: annealing, cma-es,",
        ),
        ("exhaustive", MIXED, "exhaustive does not handle real variables"),
        ("iga", Permutation(5), "would do: annealing, deap-ga, pymoo-ga and random.$"),
        ("guess", [Real(0, 1)], "guess does not handle real variables"),
    ],
)
def test_a_mismatch_is_refused_before_any_evaluation(name, variables, message):
    OPTIMIZERS.register("guess")(type("Guess", (Optimizer,), {"search": lambda *_: None}))
    with pytest.raises(InputError, match=message):
        solve(FunctionProblem(pytest.fail, variables=variables), name)


def test_check_tries_the_kinds_that_a_plug_in_declares():
    class Rounding(Optimizer):
        variable_kinds = (Real,)

        def search(self, objective, rng):
            while objective.remaining:
                objective.scores(np.rint(objective.sample(rng, 10)))

    assert [fault.split(": ")[1] for fault in check_optimizer(Rounding()).faults] == [
        "It rounds real variables."
    ]


def test_scipy_does_not_hide_the_problem_s_own_error():
    with pytest.raises(InputError, match="NaN cost"):
        solve(FunctionProblem(lambda X: X[:, 0] * np.nan, variables=[Real(0, 1)]), "scipy-de")


@pytest.mark.slow
def test_the_examples_reach_their_optima(root):
    for name in ("pressure_vessel", "door_to_door_tour"):
        load_plugin(root / "examples" / f"{name}.py")
    vessel = reliability("pressure-vessel", "scipy-de", runs=8)
    assert not vessel.faults and min(vessel.costs) == pytest.approx(6059.714335, abs=0.01)
    tour = load_problem("door-tour")
    assert solve(tour, "annealing", 5000, seed=1).reaches(solve(tour, "exhaustive").cost)
