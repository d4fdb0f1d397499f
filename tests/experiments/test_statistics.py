import numpy as np
import pytest

from mixbus.experiments.statistics import (
    holm,
    mann_whitney,
    merge_ties,
    rank_over_problems,
    success_interval,
)


def test_mann_whitney_on_separate_samples_gives_the_exact_tail():
    p, a12 = mann_whitney(np.arange(5.0), np.arange(5.0) + 10)
    assert (p, a12) == pytest.approx((2 / 252, 1))  # 2 of the C(10, 5) orders are as extreme


def test_a12_counts_ties_as_half():
    assert mann_whitney(np.array([1.0, 2, 3]), np.array([2.0, 3, 4]))[1] == pytest.approx(7 / 9)


def test_rounding_noise_is_a_tie():
    merged = merge_ties([146206.62] * 9 + [146206.62 + 3e-11] * 9)
    assert mann_whitney(merged[:9], merged[9:]) == (1, 0.5)
    assert merge_ties([5.01, np.inf, 5]).tolist() == [5.01, np.inf, 5]


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]).tolist() == [1, 1]


def test_success_intervals():
    assert success_interval(17, 20) == pytest.approx((0.6211, 0.9679), abs=1e-4)
    assert success_interval(0, 10) == pytest.approx((0, 1 - 0.025**0.1))
    assert success_interval(10, 10) == pytest.approx((0.025**0.1, 1))


def test_friedman_when_every_problem_agrees():
    ranking = rank_over_problems(np.tile([1.0, 2, 3], (6, 1)))
    assert ranking.mean_ranks.tolist() == [1, 2, 3]
    assert ranking.p_value == pytest.approx(np.exp(-12 / 2))  # chi-square is N (k - 1), with 2 df


def test_the_critical_difference_of_four_methods_on_fourteen_problems():
    scores = np.random.default_rng(1).random((14, 4))
    expected = 2.569 * np.sqrt(4 * 5 / (6 * 14))  # with the tabulated q for four methods
    assert rank_over_problems(scores).critical_difference == pytest.approx(expected, abs=0.001)


def test_two_optimizers_get_the_sign_test():
    assert rank_over_problems(np.tile([1.0, 2], (6, 1))).p_value == pytest.approx(2 / 64)


def test_all_tied_and_too_few_problems():
    tied = rank_over_problems(np.ones((6, 3)))
    assert (tied.all_tied, tied.p_value) == (True, 1)
    assert rank_over_problems(np.tile([1.0, 2, 3], (4, 1))).p_value is None
