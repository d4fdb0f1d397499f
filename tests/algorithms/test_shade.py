import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mixbus.algorithms import shade
from mixbus.framework import Choice, FunctionProblem, Integer, Real, solve
from mixbus.problems import MFV, load_problem, load_scenario

pytestmark = pytest.mark.filterwarnings("error")


def batches_of(specification, cost, variables, budget, start=None):
    batches = []

    def recorded(X):
        batches.append(X)
        return cost(X)

    solve(FunctionProblem(recorded, variables=variables), specification, budget, 1, start=start)
    return batches


def test_it_reaches_the_base_optimum_within_a_few_thousand_evaluations():
    base = MFV(load_scenario("base"))
    runs = [solve(base, "shade", seed=seed, target=146_206.625) for seed in range(20)]
    assert [run.cost for run in runs] == pytest.approx([146_206.62] * 20, abs=0.005)
    assert np.median([run.evaluations for run in runs]) < 5000


def test_learning_its_rates_solves_a_narrow_rotated_valley(monkeypatch):
    rotation = stats.ortho_group.rvs(6, random_state=1)
    problem = FunctionProblem(
        lambda X: ((X - 1) @ rotation) ** 2 @ np.logspace(0, 6, 6), variables=[Real(-5, 5)] * 6
    )
    assert solve(problem, "shade", 15_000, seed=1).cost < 1e-8
    monkeypatch.setattr(shade._SuccessHistory, "learn", lambda *_: None)
    assert solve(problem, "shade", 15_000, seed=1).cost > 1e-2


def test_it_finds_an_optimum_where_constraints_meet():
    problem = load_problem("pymoo/g6")
    result = solve(problem, "shade", 10_000, seed=1)
    assert result.feasible and result.cost == pytest.approx(-6961.8139, abs=1e-3)


@pytest.mark.parametrize("scale", [1e-200, 1e-13, 1e200])
def test_it_follows_a_violation_of_any_scale(scale):
    problem = FunctionProblem(
        lambda X: X.sum(axis=1),
        variables=[Real(-10, 10)] * 5,
        violation=lambda X: scale * (((X - 3) ** 2).sum(axis=1) - 0.25),
    )
    assert solve(problem, "shade", 5000, seed=1).feasible


def test_a_large_constant_in_the_cost_is_not_taken_for_convergence():
    problem = FunctionProblem(lambda X: 1e14 + ((X - 3) ** 2).sum(axis=1), [-10] * 5, [10] * 5)
    assert solve(problem, "shade", 5000, seed=1).cost == 1e14


def test_a_batch_is_a_population_that_shrinks_with_the_budget():
    specification = "shade[population_factor=50,last_share=0.2,patience=1000]"
    batches = batches_of(specification, lambda X: np.sin(1e4 * X).sum(1), [Real(0, 1)] * 4, 3000)
    sizes = np.array([len(batch) for batch in batches[:-1]])
    spent = (sizes.cumsum() - sizes) / 3000
    assert sizes == pytest.approx(100 - 80 * spent, abs=0.51)


def test_it_starts_afresh_once_it_has_converged():
    batches = batches_of(
        "shade[patience=1000]", lambda X: np.abs(X).sum(1), [Integer(-50, 50)] * 2, 3000
    )
    spreads = np.array([batch.std() for batch in batches])
    assert np.count_nonzero((spreads[:-1] < 5) & (spreads[1:] > 20)) >= 3


def test_it_starts_afresh_when_its_best_stalls():
    calls = []

    def lucky_at_first(X):
        calls.append(1)
        return (X[:, 0] + 1) * (np.arange(len(X)) + len(calls) > 1)

    batches = batches_of("shade[patience=20]", lucky_at_first, [Real(0, 1)], 2000)
    assert batches[20].min() < 1e-5 < 1e-3 < batches[21].min()


def test_a_trial_that_ties_replaces_its_parent(monkeypatch):
    parents, trials = [], shade.Shade._moved

    def recorded(self, ranked, *arguments):
        parents.append(ranked.copy())
        return trials(self, ranked, *arguments)

    def plateau(X):
        """One member of the first population is better, so that it has not converged."""
        return 1.0 - (np.arange(len(X)) == 0) * (not parents)

    monkeypatch.setattr(shade.Shade, "_moved", recorded)
    batches = batches_of("shade[last_share=1]", plateau, [Real(0, 1)] * 4, 120)
    assert np.array_equal(parents[1][1:], batches[1][1:])


def test_its_first_population_holds_the_start():
    batches = batches_of("shade", lambda X: X.sum(1), [Real(0, 1)] * 2, 100, start=[0.3, 0.7])
    assert [batch[0].tolist() for batch in batches[:2]] == [[0.3, 0.7]] * 2 and len(batches[1]) > 20


def test_weights_are_a_positive_cauchy_draw_around_lehmer_s_mean():
    history = shade._SuccessHistory(1)
    history.learn(np.array([0.1, 0.3]), np.array([0.2, 0.6]))
    weights, rates = history.draw(20_000, np.random.default_rng(1))
    cauchy, limits = stats.cauchy(0.25, 0.1), np.array([0.05, 0.2, 0.3, 0.6, 0.999])
    expected = (cauchy.cdf(limits) - cauchy.cdf(0)) / cauchy.sf(0)
    assert (weights[:, None] <= limits).mean(axis=0) == pytest.approx(expected, abs=0.01)
    assert weights.min() > 0 and weights.max() == 1
    assert (rates.mean(), rates.std()) == pytest.approx((0.4, 0.1), abs=0.005)


VARIABLES = [
    Integer(0, 1),
    Integer(-(2**51), 2**51),
    Real(-1e-9, 1e9),
    Real(3, 3),
    Choice([*"abc"]),
]


@given(
    st.lists(st.sampled_from(range(5)), max_size=5),
    st.sampled_from([0, np.inf, -np.inf]),
    st.sampled_from([0.1, 20]),
)
def test_it_spends_its_budget_whatever_the_variables(kinds, wall, factor):
    problem = FunctionProblem(
        lambda X: X.sum(axis=1) + np.where(X[:, 0] > 0.5, wall, 0),
        variables=[Real(0, 1), *(VARIABLES[kind] for kind in kinds)],
        violation=lambda X: X[:, -1] - 0.7,
    )
    assert solve(problem, f"shade[population_factor={factor}]", 400, 1).evaluations == 400
