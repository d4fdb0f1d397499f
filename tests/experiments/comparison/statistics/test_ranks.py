from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mixbus.experiments.comparison.statistics.ranks import RankTest, rank_over_problems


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
    ranking = rank_over_problems(np.array(scores))
    assert ranking.p_value == pytest.approx(np.mean(spreads >= spreads[0]))
    assert ranking.mean_ranks == pytest.approx(stats.rankdata(scores, axis=1).mean(axis=0))


@pytest.mark.parametrize("problems", [40, 200])
def test_friedman_on_many_problems_is_near_the_chi_square_value(problems):
    scores = np.random.default_rng(2).random((problems, 3))
    expected = stats.friedmanchisquare(*scores.T).pvalue
    assert rank_over_problems(scores).p_value == pytest.approx(expected, rel=0.15)


def test_the_critical_difference_of_four_methods_on_fourteen_problems():
    scores = np.random.default_rng(1).random((14, 4))
    expected = 2.569 * np.sqrt(4 * 5 / (6 * 14))  # with the tabulated q for four methods
    assert rank_over_problems(scores).critical_difference == pytest.approx(expected, abs=0.001)


@given(st.integers(0, 12), st.integers(0, 12), st.integers(0, 6))
def test_two_optimizers_differ_just_when_the_sign_test_says_so(wins, losses, ties):
    ranking = rank_over_problems(
        np.array([[1, 2]] * wins + [[2, 1]] * losses + [[1, 1]] * (ties + 5))
    )
    p = stats.binomtest(wins, wins + losses).pvalue if wins + losses else 1
    assert (ranking.p_value, ranking.differ(0, 1)) == (pytest.approx(p), p < 0.05)
    assert (np.ptp(ranking.mean_ranks) > ranking.critical_difference + 1e-9) == (p < 0.05)
    assert ranking.could_differ == (wins + losses >= 6)


def test_no_pair_differs_unless_friedmans_test_finds_a_difference():
    ranking = rank_over_problems(np.tile([1, 2, 3], (6, 1)))
    assert [ranking.differ(0, other) for other in range(3)] == [False, False, True]
    assert not ranking._replace(p_value=0.05).differ(0, 2)


def test_all_tied_and_too_few_problems():
    tied = rank_over_problems(np.ones((6, 3)))
    assert (tied.untied, tied.p_value) == (0, 1)
    assert rank_over_problems(np.tile([1.0, 2, 3], (4, 1))).p_value is None


def test_holm_s_procedure_against_a_control_gives_demsar_s_worked_example():
    # Demšar (2006), section 3.2.2: C4.5 and three variants of it, on 14 data sets.
    ranking = RankTest(np.array([3.143, 2.000, 2.893, 1.964]), 14, 14, 0.02, 1.25, control=0)
    raw, adjusted = ranking.against_control()
    assert raw[1:] == pytest.approx([0.019, 0.607, 0.016], abs=0.0015)
    assert adjusted[1:] == pytest.approx([3 * raw[3], raw[2], 3 * raw[3]])
    assert [ranking.differ(0, other) for other in (1, 2, 3)] == [True, False, True]
    assert not ranking._replace(control=None).differ(0, 3)  # as in the paper, Nemenyi's cannot
