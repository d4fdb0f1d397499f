from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mixbus.experiments.comparison.statistics.ranks import RankTest


@pytest.mark.parametrize(
    "scores",
    [
        [[1, 2, 3]] * 5,
        [[1, 1, 2]] * 3 + [[1, 1, 1]] * 4,
        [[1, 2, 3], [2, 1, 3], [1, 3, 2], [1, 1, 2], [3, 2, 1]],
    ],
)
def test_friedman_equals_the_share_of_all_shuffles_that_are_as_uneven(scores):
    ranks = [row for row in stats.rankdata(scores, axis=1) if np.ptp(row)]
    spreads = (np.sum(list(product(*map(permutations, ranks))), axis=1) ** 2).sum(axis=1)
    ranking = RankTest(np.array(scores))
    assert ranking.p_value == pytest.approx(np.mean(spreads >= spreads[0]))
    assert ranking.mean_ranks == pytest.approx(stats.rankdata(scores, axis=1).mean(axis=0))


@pytest.mark.parametrize("problems", [40, 200])
def test_friedman_on_many_problems_is_near_the_chi_square_value(problems):
    scores = np.random.default_rng(2).random((problems, 3))
    expected = stats.friedmanchisquare(*scores.T).pvalue
    assert RankTest(scores).p_value == pytest.approx(expected, rel=0.15)


def test_the_critical_difference_of_four_methods_on_fourteen_problems():
    scores = np.random.default_rng(1).random((14, 4))
    expected = 2.569 * np.sqrt(4 * 5 / (6 * 14))  # with the tabulated q for four methods
    assert RankTest(scores).critical_difference == pytest.approx(expected, abs=0.001)


@given(st.integers(0, 12), st.integers(0, 12), st.integers(5, 11))
def test_two_optimizers_differ_just_when_the_sign_test_with_split_ties_says_so(wins, losses, ties):
    ranking = RankTest(np.array([[1, 2]] * wins + [[2, 1]] * losses + [[1, 1]] * ties))
    half = ties // 2
    p = stats.binomtest(wins + half, wins + losses + 2 * half).pvalue
    assert (ranking.p_value, ranking.differ(0, 1)) == (pytest.approx(p), p < 0.05)
    assert (np.ptp(ranking.mean_ranks) > ranking.critical_difference + 1e-9) == (p < 0.05)
    at_best = stats.binomtest(half, wins + losses + 2 * half).pvalue
    assert ranking.could_differ == (at_best < 0.05)


@given(st.integers(0, 2**32), st.integers(1, 12))
def test_the_test_of_a_pair_does_not_depend_on_the_others(seed, problems):
    rng = np.random.default_rng(seed)
    scores, families = rng.integers(0, 4, (problems, 5)), rng.integers(0, 8, problems).tolist()
    [alone] = RankTest(scores[:, :2], families).head_to_head(control=1)
    among = next(p for p in RankTest(scores, families).head_to_head(control=1) if p.first == 0)
    assert among._replace(p_holm=0) == alone._replace(p_holm=0)


def test_whoever_is_ahead_of_every_other_comes_first_whatever_the_mean_ranks():
    ranking = RankTest(np.array([[2, 1, 3, 4, 5]] * 6 + [[1, 5, 2, 3, 4]] * 4))
    assert (ranking.mean_ranks.argmin(), ranking.order, ranking.leaders) == (
        0,
        [1, 0, 2, 3, 4],
        [1],
    )


def test_in_a_circle_of_wins_the_first_is_not_the_only_leader():
    assert RankTest(np.array([[1, 2, 3], [2, 3, 1], [3, 1, 2]])).leaders == [0, 2]


def test_a_family_counts_once_and_goes_to_whoever_wins_more_of_it():
    scores = np.array([[1, 2]] * 6 + [[1, 2], [2, 1], [2, 1]] + [[1, 2], [2, 1]])
    ranking = RankTest(scores, list("aaaaaabbbcc"))
    assert (ranking.problems, ranking.untied, ranking.p_value) == (3, 2, None)
    assert ranking.head_to_head(None)[0][2:5] == (1, 1, 1)


def test_holm_corrects_over_all_pairs_or_over_those_with_the_control():
    scores = np.tile([1, 2, 3, 4], (7, 1))  # each pair's own p-value is 1/64
    everyone, controlled = RankTest(scores), RankTest(scores, control=1)
    assert [pair.p_holm for pair in everyone.head_to_head(None)] == [6 / 64] * 6
    assert [pair.p_holm for pair in controlled.head_to_head(1)] == [3 / 64] * 3
    assert not everyone.differ(0, 1) and controlled.differ(0, 1) and not controlled.differ(0, 3)


def test_all_tied_and_too_few_problems():
    tied = RankTest(np.ones((6, 3)))
    assert (tied.untied, tied.p_value) == (0, 1)
    assert RankTest(np.tile([1.0, 2, 3], (4, 1))).p_value is None
