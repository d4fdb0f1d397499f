"""A noisy run is judged by new evaluations of its answer, and never by its luckiest draw."""

from itertools import count

import numpy as np
import pytest

from mixbus.experiments import Study, load_study, run_study, tune
from mixbus.framework import OPTIMIZERS, FunctionProblem, Optimizer, Real

pytestmark = pytest.mark.usefixtures("no_drawing")


class Noisy(FunctionProblem):
    """Costs 10 + x on average, with noise that grows with x."""

    made = 0

    def __init__(self, **facts):
        self.rng = np.random.default_rng(0)
        super().__init__(self.draw, variables=[Real(0, 9)], **facts)

    def draw(self, X):
        self.made += len(X)
        cost = 10 + X[:, 0] * self.rng.normal(1, 1, len(X))
        return np.c_[cost, 9 - X[:, 0]] if self.objective_names else cost

    def depends_on(self):
        return "noisy"


@pytest.fixture(autouse=True)
def stays():
    @OPTIMIZERS.register("stays")
    class Stays(Optimizer):
        variable_kinds = (Real,)
        at: float = 0.1

        def handles_objectives(self, count):
            return True

        def search(self, objective, rng):
            while True:
                objective(self.at + 1e-3 * rng.random((20, 1)))


def studied(problem, algorithms=("stays", "stays[at=5]"), out=None, **keys):
    keys = {"runs": 6, "budget": 200, "proof_seconds": 0} | keys
    return run_study(Study(problems={"p": problem}, algorithms=algorithms, **keys), out, jobs=1)


def test_the_better_design_wins_although_the_other_has_luckier_draws():
    results = studied(problem := Noisy(optimum=10))
    assert results.summary.average.tolist() == pytest.approx([10.1, 15], abs=1)
    assert results.findings()[1].startswith("stays ranks first")
    assert "mean of 30 fresh draws" in results.findings()[0]
    assert not results.faults and not results.runs.success.any()
    assert results.extra_evaluations == problem.made - 12 * 200 >= 12 * 30
    last_steps = results.traces.groupby(["algorithm", "run"], sort=False).cost
    assert (
        last_steps.last().tolist() == last_steps.min().tolist() == results.runs.best_cost.tolist()
    )


def test_noise_is_found_at_the_final_design_without_a_warm_up():
    results = studied(Noisy(), warm_up=False, fresh_draws=400)
    assert results.summary.average.tolist() == pytest.approx([10.1, 15], abs=0.3)


def test_without_fresh_draws_no_winner_is_named():
    results = studied(Noisy(), fresh_draws=0, control="stays")
    said, table = " ".join(results.findings()), results.report().tables["results"]
    assert "No winner is named on p" in said and "ranks first" not in said and "ahead" not in said
    assert results.comparisons.empty and results.ranking.mean_rank.isna().all()
    assert not table.bold and "lucky draws" in table.note


def test_nor_does_tuning_claim_a_gain():
    study = Study(problems={"p": Noisy()}, algorithms="shade", runs=3, budget=60, fresh_draws=0)
    assert tune(study, trials=2, jobs=1).gains.a12.tolist() == [0.5]


def test_stored_runs_get_their_fresh_draws_without_being_made_again(tmp_path):
    before = studied(Noisy(), out=tmp_path, runs=1, fresh_draws=0)
    after = studied(problem := Noisy(), out=tmp_path, runs=1, fresh_draws=9)
    assert (after.judged_by_luck, problem.made) == ([], 2 * 9)
    assert load_study(tmp_path).extra_evaluations == before.extra_evaluations + 2 * 9
    studied(problem := Noisy(), out=tmp_path, runs=1, fresh_draws=9)
    assert problem.made == 0


def test_runs_that_ended_before_the_noise_showed_are_judged_too():
    calls = count()
    starts_late = FunctionProblem(
        lambda X: X[:, 0] + 100 * ((call := next(calls)) > 120) + (call > 120) * (call % 2),
        variables=[Real(0, 9)],
    )
    assert studied(starts_late).summary.best.tolist() == pytest.approx([100.6, 105.5], abs=0.01)


def test_a_target_is_warned_of_since_luck_can_reach_it():
    assert "a lucky draw can reach the target" in studied(Noisy(), target=9).findings()[1]


@pytest.mark.parametrize(("in_a_batch", "is_noisy"), [(1e-8, False), (-1e-4, True)])
def test_rounding_that_differs_in_a_batch_is_no_noise_but_rare_luck_is(in_a_batch, is_noisy):
    problem = FunctionProblem(lambda X: X[:, 0] + in_a_batch * (len(X) > 1), variables=[Real(0, 9)])
    assert bool(studied(problem, runs=1).noisy) == is_noisy


def test_a_design_that_was_feasible_by_luck_is_not():
    rng = np.random.default_rng(1)
    problem = FunctionProblem(
        lambda X: X[:, 0], variables=[Real(0, 9)], violation=lambda X: rng.random(len(X)) - 0.1
    )
    results = studied(problem, ["stays"], runs=3)
    assert not results.runs.feasible.any() and results.traces.empty


def test_each_point_of_a_front_is_drawn_afresh():
    results = studied(Noisy(objective_names=("a", "b")), ["stays[at=5]"], fresh_draws=400)
    assert results.fronts.objective_1.to_numpy() == pytest.approx(15, abs=1)
    for _, front in results.fronts.groupby("run"):
        assert (
            front.objective_1.is_monotonic_increasing and front.objective_2.is_monotonic_decreasing
        )
