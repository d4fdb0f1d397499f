"""jSO, L-SHADE and pymoo's baselines are the methods of their names."""

import sys

import numpy as np
import pytest
from scipy.stats import ttest_ind_from_stats

from mixbus.algorithms import PymooOptimizer
from mixbus.experiments import Study, run_study
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Real, solve
from mixbus.problems import load_problem


def test_jso_repeats_two_entries_of_its_published_table():
    keys = {"runs": 5, "budget_per_variable": 10_000}
    study = Study(problems=["cec2017/f5,7/d10"], algorithms=["jso"], **keys)
    rows = run_study(study, jobs=1).summary[["mean", "std", "runs"]].to_numpy()
    for ours, published in zip(rows, [(1.756, 0.760), (11.792, 0.607)], strict=True):
        assert ttest_ind_from_stats(*ours, *published, 51).pvalue > 0.01


@pytest.mark.parametrize(("name", "first"), [("jso", 182), ("lshade", 180)])
def test_the_population_is_the_papers_and_shrinks_over_the_whole_budget(name, first):
    sizes = []
    flat = FunctionProblem(
        lambda X: sizes.append(len(X)) or 0 * X[:, 0], variables=[Real(0, 1)] * 10
    )
    solve(flat, name, 5_000, seed=1)
    assert sizes[0] == first and sizes[-1] <= 5 and sizes == sorted(sizes, reverse=True)


def test_without_minionpy_one_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "minionpy", None)
    for keys in (
        {"problems": ["cec2017/f1-30/d10"], "algorithms": ["iga"]},
        {"problems": ["pymoo/g1-5"], "algorithms": ["jso"]},
    ):
        with pytest.raises(InputError) as error:
            Study(**keys)
        assert str(error.value).count('pip install ".[cec]"') == 1


@pytest.mark.parametrize("name", ["pymoo-nsga3", "pymoo-moead", "pymoo-sms-emoa"])
def test_one_specification_serves_two_and_three_objectives(name):
    problems = ["pymoo/zdt1[n_var=6]", "pymoo/dtlz2[n_var=8]"]
    algorithms = [f"{name}[population=15]", "random"]
    study = Study(problems=problems, algorithms=algorithms, runs=1, budget=600)
    distances = run_study(study, jobs=1).runs.igd_plus.to_numpy().reshape(2, 2)
    assert (distances[:, 0] < distances[:, 1]).all()


@pytest.mark.parametrize(("objectives", "directions"), [(2, 100), (3, 91), (5, 70), (10, 55)])
def test_the_directions_are_the_most_that_the_population_holds(objectives, directions):
    algorithm = OPTIMIZERS["pymoo-nsga3"]()._with({}, objectives)
    assert algorithm.ref_dirs.shape == (directions, objectives)


def test_a_plug_in_is_told_the_number_of_objectives_if_it_asks():
    from pymoo.algorithms.moo.unsga3 import UNSGA3

    class Mine(PymooOptimizer):
        variable_kinds = (Real,)

        def algorithm(self, objectives):
            assert objectives > 1
            return UNSGA3(np.eye(objectives), pop_size=10)

    for problem in "pymoo/zdt1", "pymoo/dtlz2":
        assert solve(load_problem(problem), Mine(), 40, seed=1).front
    with pytest.raises(InputError, match="is for several objectives"):
        solve(load_problem("pymoo/sphere"), Mine())


def test_a_refusal_over_kinds_of_variable_names_what_to_declare():
    with pytest.raises(InputError, match=r"real variables.* not among its variable_kinds"):
        solve(load_problem("bbob/f1/d2"), "ils")


def test_the_swarm_closes_in_on_a_sphere():
    problem = load_problem("bbob/f1/d3")
    assert solve(problem, "pymoo-pso", 1_500, seed=1).cost < problem.optimum + 1e-3
