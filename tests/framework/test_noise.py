"""A problem whose scores change between calls is never proven, nor called repeatable."""

import numpy as np
import pytest

from mixbus.framework import FunctionProblem, solve


def noisy_cost(spread=5.0, upper=9):
    rng = np.random.default_rng(0)
    return FunctionProblem(
        lambda X: 100 + X.sum(axis=1) + rng.normal(0, spread, len(X)), [0, 0], [upper, upper]
    )


@pytest.mark.parametrize("spread", [5, 1e-6])
@pytest.mark.parametrize("optimizer", ["exhaustive", "random", "iga", "ils", "pymoo-ga"])
def test_a_noisy_cost_is_noticed(optimizer, spread, caplog):
    result = solve(noisy_cost(spread), optimizer, seed=1)
    assert result.noisy and not result.repeatable
    assert (result.proven_optimal, result.lower_bound) == (False, None)
    assert "noisy" in caplog.text


def test_a_noisy_violation_does_not_prove_infeasibility():
    rng = np.random.default_rng(0)
    problem = FunctionProblem(lambda X: X[:, 0], [0], [9], lambda X: 1 + rng.random(len(X)))
    result = solve(problem, "exhaustive")
    assert result.noisy and not result.proven_infeasible


def test_one_lucky_draw_is_noticed_because_it_became_the_best():
    luck = iter([50])

    def cost(X):
        costs = X[:, 0].astype(float)
        costs[-1] -= next(luck, 0)
        return costs

    assert solve(FunctionProblem(cost, [0], [20]), "exhaustive").noisy


def test_rounding_that_depends_on_the_batch_is_not_noise(caplog):
    problem = FunctionProblem(lambda X: (X[:, 0] + 1) * (1 + 2e-16 * (len(X) % 7)), [0], [99])
    result = solve(problem, "exhaustive")
    assert result.proven_optimal and result.repeatable and not caplog.text


@pytest.mark.parametrize(
    ("optimizer", "budget", "rechecks"), [("exhaustive", 100, 8), ("iga", 30, 0)]
)
def test_only_a_proof_is_rechecked_and_the_result_counts_it(optimizer, budget, rechecks):
    asked = []
    problem = FunctionProblem(lambda X: asked.extend(X) or X.sum(axis=1), [0, 0], [9, 9])
    result = solve(problem, optimizer, budget, seed=1)
    assert (result.evaluations, result.rechecks) == (budget, rechecks)
    assert len(asked) == budget + rechecks


@pytest.mark.parametrize("optimizer", ["exhaustive", "random"])
@pytest.mark.parametrize(
    "costs",
    [
        lambda X, noise: np.where(X.sum(axis=1) > 6, 1e20, X.sum(axis=1) + noise),
        lambda X, noise: np.c_[1e7 * (1 + X[:, 0]), 1e-6 * (10 - X[:, 0] + noise)],
        lambda X, noise: np.c_[X[:, 0] + noise, X[:, 1] - noise],
    ],
    ids=["beside a penalty", "in a small objective", "with a constant total"],
)
def test_noise_is_noticed_where_other_scores_could_hide_it(costs, optimizer):
    rng = np.random.default_rng(0)
    names = ("a", "b") if costs(np.zeros((1, 2)), 0).ndim > 1 else ()
    problem = FunctionProblem(
        lambda X: costs(X, rng.random(len(X))), [0, 0], [9, 9], objective_names=names
    )
    assert solve(problem, optimizer, seed=1).noisy
