"""A noisy run is judged by new evaluations of its answer, and never by its luckiest draw."""

import numpy as np
import pytest

from mixbus.experiments import Study, run_study, tune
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


def test_asking_for_fresh_draws_replaces_the_stored_runs(tmp_path):
    studied(Noisy(), out=tmp_path, runs=1, fresh_draws=0)
    assert studied(Noisy(), out=tmp_path, runs=1, fresh_draws=9).judged_by_luck == []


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
