import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mixbus.algorithms.ils import search
from mixbus.framework import FunctionProblem, solve
from mixbus.problems import MFV, generate_scenario, load_scenario

pytestmark = pytest.mark.filterwarnings("error")


def test_it_reaches_the_base_optimum():
    base = MFV(load_scenario("base"))
    costs = [solve(base, "ils", seed=seed, target=146_206.625).cost for seed in range(5)]
    assert costs == pytest.approx([146_206.62] * 5, abs=0.005)


def test_it_comes_near_the_joint_optimum_under_direct_dispatch():
    direct = MFV(load_scenario("base"), "direct")
    near = 1.001 * 145_553.20
    assert np.median([solve(direct, "ils", seed=s, target=near).cost for s in range(3)]) <= near


def test_it_beats_annealing_on_many_regions():
    town = MFV(generate_scenario(48, seed=301))
    assert solve(town, "ils", 5000, 1).cost < solve(town, "annealing", 5000, 1).cost


def test_recombination_moves_along_a_ridge_on_which_no_group_gains_alone(monkeypatch):
    """Each group loads one of two periods, and the higher of the two totals is paid for."""
    prices = np.random.default_rng(1).uniform(0, 1, (60, 2))

    def cost(X):
        own = prices[np.arange(60), X].sum(axis=1)
        return own + 10 * np.maximum(X.sum(axis=1), 60 - X.sum(axis=1))

    problem = FunctionProblem(cost, [0] * 60, [1] * 60)
    problem.groups = [[group] for group in range(60)]
    extra = prices[:, 1] - prices[:, 0]
    best = cost((extra < np.median(extra))[np.newaxis].astype(int))[0]
    worst_on_ridge = (extra > np.median(extra)).astype(int)

    def median_gap():
        runs = [solve(problem, "ils", 400, seed, start=worst_on_ridge) for seed in range(7)]
        return np.median([run.cost for run in runs]) - best

    assert median_gap() == pytest.approx(0, abs=1e-9)
    monkeypatch.setattr(search, "recombine", lambda problem, memory, x, rng: x)
    assert median_gap() > 1


def test_it_crosses_a_plateau_and_a_wide_range():
    def cost(X):
        return np.abs(np.maximum(X[:, 0], 700_000) - 700_123) + np.abs(X[:, 1] + 987_654_321)

    problem = FunctionProblem(cost, [0, -(10**12)], [10**6, 10**12])
    assert solve(problem, "ils", 1500, 1, start=[5, 0]).cost == 0


@given(st.data())
def test_it_spends_its_budget_whatever_the_groups(data):
    spans = data.draw(st.lists(st.sampled_from([0, 1, 4, 60, 2**51]), min_size=1, max_size=9))
    owners = np.array([data.draw(st.integers(-1, 3)) for _ in spans])
    rng = np.random.default_rng(data.draw(st.integers(0, 999)))
    centre, wall = rng.random(len(spans)) * spans, data.draw(st.sampled_from([0, np.inf, -np.inf]))
    cap = data.draw(st.sampled_from([-1, 0.3, 0.6, 2])) * sum(spans)
    problem = FunctionProblem(
        lambda X: np.abs(X - centre).sum(axis=1) + np.where(X[:, 0] % 3 == 2, wall, 0),
        [0] * len(spans),
        spans,
        violation=lambda X: X.sum(axis=1) - cap,
    )
    problem.groups = [np.flatnonzero(owners == g).tolist() for g in range(4) if g in owners]
    result = solve(problem, "ils", 900, 1)
    assert result.evaluations == 900 or result.distinct == problem.size
