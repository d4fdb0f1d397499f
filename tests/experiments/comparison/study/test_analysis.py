"""What a study concludes from runs whose results are dictated."""

import math
from dataclasses import replace

import numpy as np
import pytest
from dictated import FAILS, INFEASIBLE, WORSE_INFEASIBLE, compare, dictate, ramp, text

from mixbus.experiments import Study, reliability, run_study
from mixbus.framework import (
    OPTIMIZERS,
    PROBLEMS,
    FunctionProblem,
    Optimizer,
    load_plugin,
    solve,
)


def bars(results):
    """The rows, best first, that each of the figure's bars joins."""
    axes = results.report().charts["critical-difference"].figure().axes[0]
    ranks = results.ranking.mean_rank.tolist()
    dots = [line.get_xdata() for line in axes.lines if line.get_color() == "black"]
    return [tuple(map(ranks.index, bar)) for bar in dots]


@pytest.mark.parametrize("order", [("good", "poor"), ("poor", "good")])
def test_the_winner_is_named_whichever_comes_first(order):
    values = {"good": [0, 1], "poor": [5, 6]}
    results = compare(6, **{name: values[name] for name in order})
    [pair] = results.comparisons.itertuples()
    assert (pair.outcome, pair.a12) == ("good is better", float(order[0] == "good"))
    assert results.ranking[["algorithm", "mean_rank", "successes", "runs"]].to_numpy().tolist() == [
        ["good", 1, 3, 6],
        ["poor", 2, 0, 6],
    ]
    assert results.ranking.median_gap.tolist() == pytest.approx([0.005, 0.055])
    assert results.findings()[0] == (
        "good ranks first by mean final cost on the one problem, and reached the reference cost "
        "in 3 of 6 runs."
    )
    assert "of 1 comparison between two optimizers, 1 showed" in text(results)
    matrix = results.report().tables["matrix"].frame()
    assert (matrix.good[0], matrix.poor[0]) == ("* 0.500% (3)", "5.500% (0)")


def test_the_summary_describes_the_runs():
    [row] = compare(4, mine=[0, 2, 4, 10]).summary.to_dict("records")
    expected = {"best": 100, "median": 103, "worst": 110, "iqr": 4, "median_gap": 0.03}
    expected |= {"std": np.std([0, 2, 4, 10], ddof=1), "success_rate": 0.25, "distinct": 2}
    expected |= {"expected_evaluations": 8, "success_low": 0.0063, "success_high": 0.8059}
    assert {key: row[key] for key in expected} == pytest.approx(expected, abs=1e-4)


def test_optimizers_are_ranked_by_their_mean():
    results = compare(3, erratic=[0, 0, 30], steady=[5])
    assert results.ranking.algorithm.tolist() == ["steady", "erratic"]


def test_the_headline_says_when_the_test_favours_the_worse_mean():
    headline = compare(20, mostly=[0] * 9 + [9999], never=[9]).findings()[0]
    assert headline.startswith("No optimizer is clearly the best") and "never is ahead" in headline
    assert "the tests find mostly better than never on p0" in headline
    assert "The test favours mostly (p =" in text(compare(20, mostly=[0] * 9 + [FAILS], never=[9]))
    assert "(1 for good)" in text(compare(6, good=[0], poor=[1]))


def test_minus_infinity_is_the_best_cost_and_noise_at_zero_is_no_fault():
    def bottomless(X):
        return np.where(X[:, 0] == 0, -np.inf, X[:, 0])

    problem = FunctionProblem(bottomless, [-9], [10**7], violation=lambda X: -X[:, 0])
    results = compare(2, [problem], never=[1], half=[0, 9], always=[0])
    assert results.ranking[["algorithm", "successes"]].to_numpy().tolist() == [
        ["always", 2],
        ["half", 1],
        ["never", 0],
    ]
    assert all(chart.figure().axes for chart in results.report().charts.values())
    noisy = compare(1, [ramp(-3e-17, optimum=0)], mine=[0])
    assert (noisy.faults, noisy.runs.reference_cost[0], noisy.runs.success[0]) == ([], 0, True)


def test_failing_in_the_worst_runs_does_not_win():
    results = compare(40, flaky=[0] + [FAILS] * 7, steady=[3])
    assert results.findings()[0].startswith("35 of 80 runs failed: flaky in 35 of 40. A failed")
    assert results.findings()[1].startswith("steady ranks first by runs with a result and then")
    assert results.comparisons.outcome.tolist() == ["steady is better"]
    flaky = results.summary.iloc[0]
    assert (flaky.runs, flaky.failed, flaky.success_rate) == (40, 35, 5 / 40)
    assert (flaky["median"], flaky.expected_evaluations) == (math.inf, (5 * 2 + 35 * 10) / 5)


def test_feasible_beats_infeasible_which_beats_failed():
    results = compare(
        8, failed=[FAILS], far=[WORSE_INFEASIBLE], near=[INFEASIBLE], half=[0, -1], dear=[999]
    )
    assert results.ranking.algorithm.tolist() == ["dear", "half", "near", "far", "failed"]
    assert results.ranking.infeasible.tolist() == [0, 4, 8, 8, 0]
    outcomes = results.comparisons.set_index(["first", "second"]).outcome
    assert [outcomes[pair] for pair in (("failed", "far"), ("far", "near"), ("near", "dear"))] == [
        "far is better",
        "near is better",
        "dear is better",
    ]
    assert results.runs.groupby("algorithm").success.sum().loc[lambda n: n > 0].to_dict() == {
        "half": 4
    }
    assert "20 of 40 runs found no feasible design" in results.findings()[1]
    assert not results.faults
    report = results.report()
    assert report.tables["matrix"].frame().near[0] == "none (0)"
    assert all(chart.figure().axes for chart in report.charts.values())


def test_ten_hits_against_six_are_no_clear_difference():
    [pair] = compare(10, all=[0], most=[0, 0, 0, 1, 1]).comparisons.itertuples()
    assert (round(pair.p_value, 3), pair.outcome) == (0.087, "no clear difference")


def test_it_says_when_so_few_runs_cannot_reach_significance():
    seven = {name: [value] for value, name in enumerate("abcdefg")}
    assert "7 optimizers need at least 6 runs each, and have 5" in text(compare(5, **seven))
    assert "21 showed a significant difference" in text(compare(6, **seven))


def test_friedmans_verdict_and_its_figure():
    clear = compare(1, [ramp()] * 8, middle=[1, 3], poor=[2], good=[0])
    assert "Friedman's test finds a difference" in text(clear)
    assert "put middle and poor clearly behind good" in text(clear)
    assert len(bars(clear)) == 1 and len(bars(clear)[0]) == 2 and 0 not in bars(clear)[0]
    problems = [ramp()] * 6
    mixed = compare(1, problems, a=[0, 0, 0, 1, 2, 1], b=[1, 1, 2, 0, 1, 0], c=[2, 2, 1, 2, 0, 2])
    assert "Friedman's test finds no clear difference" in text(mixed)
    assert bars(mixed) == [(0, 1, 2)]


@pytest.mark.parametrize(
    ("problems", "words", "joined"),
    [(5, "5 problems untied, it cannot reach", [(0, 1)]), (6, "sign test finds a diff", [])],
)
def test_with_two_optimizers_the_figure_agrees_with_the_words(problems, words, joined):
    results = compare(1, [ramp()] * problems, good=[0], poor=[1])
    assert (words in text(results), bars(results)) == (True, joined)


@pytest.mark.parametrize(("shift", "gap", "shown"), [(-250, 0.012, "1.200%"), (0, 3, "+3")])
def test_a_worse_run_has_a_positive_gap_whatever_the_sign_of_the_costs(shift, gap, shown):
    results = compare(1, [ramp(shift)], good=[0], poor=[3])
    assert results.runs.gap.tolist() == pytest.approx([0, gap])
    report = results.report()
    assert report.tables["matrix"].frame().poor[0] == f"{shown} (0)"
    assert not any("$" in table.to_latex() for table in report.tables.values())
    curves = report.charts["convergence"].figure().axes[0].lines
    assert [curve.get_ydata()[-1] for curve in curves] == pytest.approx(
        [0, gap * (100 if shift else 1)]
    )
    assert len({(curve.get_linestyle(), curve.get_marker()) for curve in curves}) == 2


def test_with_nothing_feasible_there_is_no_hit_and_the_reports_are_whole():
    results = compare(2, [ramp(optimum=None)], a=[INFEASIBLE], b=[WORSE_INFEASIBLE])
    found = reliability(ramp(optimum=None), "a", runs=2)
    assert (results.runs.success.sum(), found.hits) == (0, 0)
    for report in (results.report(), found.report()):
        assert all(chart.figure().axes for chart in report.charts.values())
        assert not any(
            "inf " in " ".join(r) + " " for t in report.tables.values() for r in t.texts()
        )


def test_the_classic_problems_declare_their_true_optima(root):
    load_plugin(root / "examples" / "classic_problems.py")
    for name in ("gear-train", "quadratic"):
        assert solve(PROBLEMS[name](), "exhaustive").cost == PROBLEMS[name].optimum
    knapsack = PROBLEMS["knapsack"]()
    best = np.zeros(knapsack.capacity + 1)
    for weight, value in zip(knapsack.weights, knapsack.values, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    assert -best[-1] == knapsack.optimum


def test_expected_seconds_charge_the_misses_to_the_successes():
    keys = {"problems": {"p": ramp()}, "runs": 4, "time_limit": 5}
    results = run_study(Study(algorithms=dictate("mine", [0, 3, 0, FAILS]), **keys), jobs=1)
    for run, record in list(results.finished_runs()):
        trace = replace(record.trace, seconds=np.array([1.0]))
        results.records[run["key"]] = replace(record, seconds=4.0, trace=trace)
    # Two hits after 1 s, a miss of 4 s, and a failure that is charged the limit.
    assert results.summary.expected_seconds.tolist() == [(1 + 1 + 4 + 5) / 2]
    assert results.summary.expected_evaluations.tolist() == [4 * 2 / 2]  # the failure costs 2 too


def test_a_pair_differs_only_if_it_still_does_after_holms_correction():
    pairs = compare(4, good=[0], fair=[1], poor=[2]).comparisons
    assert (pairs.p_value < 0.05).all() and (pairs.p_holm > 0.05).all()
    assert set(pairs.outcome) == {"no clear difference"}


def test_the_median_gap_over_problems_leaves_out_those_with_an_optimum_of_zero():
    results = compare(3, [ramp(), ramp(0)], mine=[1, 2, 30])
    assert results.ranking.median_gap.tolist() == pytest.approx([0.02])


@pytest.mark.parametrize(("target", "outcome"), [(None, "tie"), (100, "quick is better")])
def test_effort_counts_up_to_the_hit_and_ranks_runs_only_under_a_target(target, outcome):
    for name, misses in (("quick", 1), ("slow", 4)):

        @OPTIMIZERS.register(name)
        class Hits(Optimizer):
            def search(self, objective, rng, misses=misses):
                objective([[9]] * misses + [[0]] + [[9]] * 3)

    keys = {"problems": {"p": ramp()}, "runs": 5, "target": target}
    results = run_study(Study(algorithms=["quick", "slow"], **keys), jobs=1)
    assert results.summary.expected_evaluations.tolist() == [2, 5]
    assert results.comparisons.outcome.tolist() == [outcome]
