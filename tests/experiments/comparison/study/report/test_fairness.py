"""Warnings of unequal effort, and of problems that reward drifting to the centre."""

from dataclasses import replace

import numpy as np
import pytest

from mixbus.experiments import Study, reliability, run_study
from mixbus.experiments.comparison.study.results import results_of
from mixbus.framework import OPTIMIZERS, FunctionProblem, Integer, Optimizer, Real

STOPPED = "quits stopped by itself in 3 of 3 runs, after a median of 64"


@pytest.fixture(autouse=True)
def optimizers():
    @OPTIMIZERS.register("quits")
    class Quits(Optimizer):
        variable_kinds = (Real,)
        after: int = 64

        def search(self, objective, rng):
            objective(objective.sample(rng, self.after))

    @OPTIMIZERS.register("shrinks")
    class Shrinks(Optimizer):
        variable_kinds = (Real,)

        def search(self, objective, rng):
            designs = objective.sample(rng, 5)
            while True:
                objective(designs := designs * rng.random(designs.shape))


def bowl(bottom, low=-5, high=5, kind=Real, **facts):
    def cost(X):
        return ((X - bottom) ** 2).sum(axis=1)

    return FunctionProblem(cost, variables=[kind(low, high)] * 4, **facts)


def studied(problem, algorithms, **keys):
    keys = {"runs": 3, "budget": 300, "proof_seconds": 0} | keys
    return run_study(Study(problems={"p": problem}, algorithms=algorithms, **keys), jobs=1)


def said(results):
    return " ".join(results.findings())


def test_a_rival_that_stopped_early_is_named_in_the_findings_and_the_caption():
    results = studied(bowl(1, optimum=0), ["random", "quits"])
    assert f"Warning: {STOPPED} of its 300 evaluations" in said(results)
    assert STOPPED in results.report().tables["results"].note
    assert "random stopped" not in said(results)


def test_so_it_is_by_solve_and_reliability(cli):
    assert "stopped by itself" in cli("solve", "pymoo/ackley", "-a", "quits").out
    found = reliability(bowl(1, optimum=0), "quits", runs=2, jobs=1)
    assert found.caveats() == ["2 runs stopped early, by the optimizer's own rule."]


def test_so_it_is_under_a_time_limit_and_in_the_records_of_earlier_releases():
    assert STOPPED in said(studied(bowl(1, optimum=0), ["quits"], budget=None, time_limit=60))
    results = studied(bowl(1, optimum=0), ["random", "quits"])
    records = {key: replace(each, stopped_early=None) for key, each in results.records.items()}
    earlier = said(results_of(results.manifest, records))
    assert STOPPED in earlier and "random stopped" not in earlier


@pytest.mark.parametrize(
    ("problem", "algorithm", "keys"),
    [
        (bowl(1, optimum=0), "quits[after=275]", {}),
        (bowl(1, optimum=0, tolerance=1e3), "quits", {}),
        (bowl(1), "random", {"target": 50}),
        (bowl(1, 0, 1, Integer, optimum=-1), "random", {}),
    ],
    ids=["nearly all", "succeeded", "reached the target", "tried every design"],
)
def test_other_short_runs_are_not_blamed(problem, algorithm, keys):
    assert "stopped by itself" not in said(studied(problem, [algorithm], **keys))


@pytest.mark.parametrize(
    ("problem", "algorithm", "is_warned"),
    [
        (bowl(0, -2, 8, optimum=0), "quits", True),
        (bowl(3, -2, 8, optimum=0), "quits", True),
        (bowl(0, -2, 8), "quits", True),
        (bowl(0.01, -2, 8), "shrinks", True),
        (bowl(0, 0, 1, Integer, optimum=0), "iga", False),
        (bowl(np.array([0, 0, 0, 0.5])), "shrinks", True),
        (bowl(1, optimum=0), "shade", False),
        (bowl(np.array([0, 0, 3, 3]), optimum=0), "shade", False),
    ],
    ids=[
        "origin",
        "centre",
        "undeclared",
        "best seen",
        "bits",
        "most variables",
        "shifted",
        "half shifted",
    ],
)
def test_an_optimum_at_the_centre_or_the_origin_is_warned_of(problem, algorithm, is_warned):
    results = studied(problem, ["random", algorithm], budget=1000)
    assert ("on p, the best design known lies at the centre" in said(results)) == is_warned


def test_a_problem_may_have_no_cost_at_the_origin():
    def cost(X):
        return np.where((X == 0).all(axis=1), np.nan, 1 + X[:, 0] ** 2)

    problem = FunctionProblem(cost, variables=[Real(-1, 1)] * 2, optimum=1)
    assert studied(problem, ["random", "quits"]).failures.empty
