"""Noise, and evaluations outside the runs, are reported by every kind of comparison."""

import numpy as np
import pytest

from mixbus.experiments import Study, load_study, reliability, run_study, tune
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Optimizer, solve

pytestmark = pytest.mark.usefixtures("no_drawing")


class Counted(FunctionProblem):
    made = 0

    def __init__(self, upper=22, noise=0.0, **settings):
        rng = np.random.default_rng(0)

        def cost(X):
            self.made += len(X)
            costs = np.c_[X.sum(axis=1), -X[:, 0]] + noise * rng.random((len(X), 2))
            return costs if self.objective_names else costs[:, 0]

        super().__init__(cost, [0, 0], [upper, upper], **settings)

    def depends_on(self):
        return "counted"


def study_of(problem, algorithm="iga", **settings):
    return Study(problems={"p": problem}, algorithms=algorithm, runs=3, budget=200, **settings)


@pytest.mark.parametrize("names", [(), ("a", "b")])
def test_a_study_reports_every_evaluation(tmp_path, names):
    problem = Counted(objective_names=names)
    results = run_study(study_of(problem, "random"), tmp_path, jobs=1)
    extra = problem.made - results.runs.evaluations.sum()
    assert load_study(tmp_path).extra_evaluations == extra > 23 * 23
    assert f"of the runs, {extra} more were made" in " ".join(results.findings())
    assert f"budgets, {extra} evaluations went to" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(("warm_up", "extra"), [(True, 3 + 2 + 3 * 2), (False, 0)])
def test_the_reference_and_the_warm_up_can_be_turned_off(warm_up, extra):
    problem = Counted()
    results = run_study(study_of(problem, proof_seconds=0, warm_up=warm_up), jobs=1)
    assert (problem.made, results.extra_evaluations) == (600 + extra, extra)


def test_tuning_reports_every_evaluation():
    problem = Counted()
    tuning = tune(study_of(problem), trials=3, jobs=1)
    in_runs = tuning.trials.evaluations.sum() + tuning.fresh.runs.evaluations.sum()
    assert tuning.extra_evaluations == problem.made - in_runs
    assert f"{tuning.extra_evaluations} more were made" in tuning.findings()[-1]


def test_reliability_reports_every_evaluation_and_can_do_without_a_proof():
    problem, other = Counted(), Counted()
    found = reliability(problem, runs=3, budget=200)
    assert f"the runs, {problem.made - 600} more were made" in found.report().findings[-1]
    found = reliability(other, runs=3, budget=200, proof_seconds=0)
    assert (other.made, found.extra_evaluations, found.reference.proven) == (600, 0, False)
    with pytest.raises(InputError, match="proof_seconds"):
        reliability(other, proof_seconds=-1)


@pytest.mark.parametrize("names", [(), ("a", "b")])
@pytest.mark.parametrize("upper", [5, 10**6], ids=["enumerated", "never repeated"])
def test_a_noisy_problem_is_neither_proven_nor_repeatable_in_a_study(upper, names):
    results = run_study(study_of(Counted(upper, 1, objective_names=names), "random"), jobs=1)
    said = " ".join(results.findings())
    assert said.startswith("p gave one design different scores") and "time limit" not in said
    assert "best" in results.findings()[-1] and "seen" in results.findings()[-1]
    assert not results.runs.repeatable.any()


def test_noise_that_only_the_search_for_the_reference_saw_counts_too():
    found = reliability(Counted(30, 1), "random", runs=2, budget=1)
    assert (found.repeatable, found.reference.kind) == (False, "best seen")
    assert "noisy" in found.caveats()[0] and "time limit" not in found.finding()


def test_the_evaluations_of_a_failed_run_count_but_not_those_of_an_inner_problem():
    @OPTIMIZERS.register("fails")
    class Fails(Optimizer):
        def search(self, objective, rng):
            objective(objective.sample(rng, 7))
            solve(Counted(), "random", 50)
            raise RuntimeError

    results = run_study(study_of(Counted(), "fails", proof_seconds=0, warm_up=False), jobs=1)
    assert results.extra_evaluations == 3 * 7
