import random

import numpy as np
import pytest
from studies import FOR_FRONTS

from mixbus.algorithms import PymooOptimizer, to_pymoo
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, check_optimizer, solve
from mixbus.problems import MFV, load_scenario

HEURISTICS = [name for name, cls in OPTIMIZERS.items() if not cls.proves and name not in FOR_FRONTS]
BASE_OPTIMUM = 146_206.62


@pytest.fixture(scope="module")
def base():
    return MFV(load_scenario("base"))


@pytest.mark.parametrize("name", list(OPTIMIZERS))
def test_every_optimizer_conforms(name):
    assert not check_optimizer(name).faults


@pytest.mark.parametrize("name", sorted(set(HEURISTICS) - {"random"}))
def test_a_heuristic_beats_random_sampling_under_a_constraint(name):
    problem = FunctionProblem(
        lambda X: ((X - 3) ** 2).sum(axis=1), [-10] * 8, [20] * 8, violation=lambda X: 9 - X[:, 0]
    )
    found, sampled = solve(problem, name, 4000, seed=1), solve(problem, "random", 4000, seed=1)
    assert found.x[0] >= 9
    assert found.cost - 36 < (sampled.cost - 36) / 3  # 36 is the constrained optimum


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_heuristic_copes_with_infinite_costs_and_wide_ranges(name):
    def cost(X):
        return np.where(X[:, 0] % 2, np.inf, np.abs(X).sum(axis=1))

    result = solve(FunctionProblem(cost, [-(10**9)] * 3, [10**9] * 3), name, 500, seed=1)
    assert result.evaluations == 500
    assert np.isfinite(result.cost)


def test_iga_runs_the_papers_generations_and_never_loses_its_best(base):
    result = solve(base, "iga[generations=250]", seed=1)
    assert result.evaluations == 100 + 250 * 90
    assert len(result.generations) == 251
    assert (np.diff([generation.best for generation in result.generations]) <= 0).all()


def test_annealing_accepts_worse_designs_while_hot_and_then_settles():
    def walk(specification):
        asked = []

        def cost(X):
            asked.append(float((np.roll(X, 1, axis=1) != X).sum() + 0.3 * X.sum()))
            return [asked[-1]]

        solve(FunctionProblem(cost, [0] * 40, [1] * 40), specification, 2000, seed=1)
        return np.array(asked)

    # A proposal is one flip from the present design, so it shows where the walk is.
    hot = walk("annealing[proposals=1,pair_rate=0,start_acceptance=0.9,cooling=0.01]")
    descent, heated, cooled = hot[60:80].mean(), hot[200:500].mean(), hot[-200:].mean()
    assert heated > descent + 3
    assert cooled < descent


def test_deap_ga_needs_its_small_steps_for_the_last_digit():
    problem = FunctionProblem(
        lambda X: ((X - [120, 90, 150]) ** 2).sum(axis=1),
        [0] * 3,
        [200] * 3,
        violation=lambda X: X.sum(axis=1) - 300,
    )

    def hits(name):
        return sum(solve(problem, name, 10_000, s, target=1200).cost == 1200 for s in range(5))

    assert hits("deap-ga") >= 4
    assert hits("deap-ga[step_rate=0]") <= 2


def test_cma_es_restarts_with_a_growing_population():
    flat = FunctionProblem(lambda X: np.zeros(len(X)), [0] * 4, [999] * 4)
    ends = [each.evaluation for each in solve(flat, "cma-es[growth=3]", 6000, 1).generations]
    sizes = list(dict.fromkeys(np.diff([0, *ends]).tolist()))
    assert sizes[:3] == [14, 42, 128]


def test_cma_es_follows_a_slanting_valley():
    def valley(X):
        return 1000.0 * (X[:, 0] - X[:, 1]) ** 2 + (X.sum(axis=1) - 1500) ** 2

    assert solve(FunctionProblem(valley, [0, 0], [999, 999]), "cma-es", 1500, 1).cost == 0


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_heuristic_says_that_it_cannot_serve_joint_dispatch(name):
    with pytest.raises(InputError, match="cannot serve MFV with joint dispatch"):
        solve(MFV(load_scenario("base"), "joint"), name)


def test_any_pymoo_algorithm_enters_in_a_few_lines():
    class Swarm(PymooOptimizer):
        def algorithm(self):
            from pymoo.algorithms.soo.nonconvex.pso import PSO

            return PSO(pop_size=25)

    assert not check_optimizer(Swarm()).faults


def test_a_problem_can_be_handed_to_pymoo(base):
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.optimize import minimize

    result = minimize(to_pymoo(base), DE(pop_size=30), ("n_gen", 30), seed=1)
    assert result.F[0] == base.evaluate(np.rint(result.X))[0] < 1.03 * BASE_OPTIMUM


def test_deap_is_repeatable_while_others_draw_from_the_global_generator():
    problem = FunctionProblem(lambda X: (X**2).sum(axis=1), [0] * 9, [99] * 9)
    disturbed = solve(problem, "deap-ga", 2000, seed=1, progress=lambda *_: random.random())
    assert disturbed.trace == solve(problem, "deap-ga", 2000, seed=1).trace
