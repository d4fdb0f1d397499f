import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mixbus.experiments.comparison.statistics.pairs import (
    holm,
    mann_whitney,
    runs_needed,
    stratified_mann_whitney,
)
from mixbus.experiments.comparison.statistics.samples import (
    merge_ties,
)

samples = st.lists(st.integers(0, 3), min_size=1, max_size=6)


def hits(number, runs):
    return [0] * number + [1] * (runs - number)


@given(samples, samples)
def test_mann_whitney_equals_the_share_of_all_splits_that_are_as_uneven(first, second):
    ranks = stats.rankdata(first + second) - (len(first + second) + 1) / 2
    sums = np.abs([sum(split) for split in combinations(ranks, len(first))])
    p, a12 = mann_whitney(first, second)
    assert p == pytest.approx(np.mean(sums >= sums[0]))
    assert a12 == pytest.approx(np.mean([(a < b) + (a == b) / 2 for a in first for b in second]))


@pytest.mark.parametrize(
    ("first", "second", "runs", "tolerance"),
    [(10, 6, 10, 1e-9), (60, 55, 60, 1e-9), (200, 196, 200, 0.05), (3, 9, 500, 0.05)],
)
def test_hits_against_hits_give_fishers_exact_value(first, second, runs, tolerance):
    exact = stats.fisher_exact([[first, runs - first], [second, runs - second]]).pvalue
    p, _ = mann_whitney(hits(first, runs), hits(second, runs))
    assert p == pytest.approx(exact, rel=tolerance)


def test_large_samples_get_the_normal_approximation_with_its_correction_for_ties():
    first, second = np.random.default_rng(1).integers([[0], [1]], 9, (2, 150))
    assert mann_whitney(first, second)[0] == pytest.approx(stats.mannwhitneyu(first, second).pvalue)


@pytest.mark.parametrize(("optimizers", "runs"), [(2, 4), (3, 5), (4, 5), (5, 6), (7, 6), (8, 7)])
def test_the_runs_needed_are_the_fewest_with_which_a_clean_win_is_significant(optimizers, runs):
    def best_case(n):
        return math.comb(optimizers, 2) * mann_whitney(hits(n, n), hits(0, n))[0]

    assert runs_needed(optimizers) == runs
    assert best_case(runs) < 0.05 <= best_case(runs - 1)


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


@pytest.mark.parametrize("seed", range(5))
def test_the_stratified_test_counts_every_relabelling(seed):
    runs = np.random.default_rng(seed).integers(0, 4, (3, 6)) + np.repeat([0, 1], 3)
    ranks = stats.rankdata(runs, axis=1) - 3.5
    splits = [[row[list(first)].sum() for first in combinations(range(6), 3)] for row in ranks]
    sums = np.array([sum(each) for each in product(*splits)])
    p, a12 = stratified_mann_whitney([(row[:3], row[3:]) for row in runs])
    assert p == pytest.approx(np.mean(np.abs(sums) >= abs(ranks[:, :3].sum()) - 1e-9))
    difference = runs[:, :3, np.newaxis] - runs[:, np.newaxis, 3:]
    assert a12 == pytest.approx(np.mean((difference < 0) + 0.5 * (difference == 0)))


@pytest.mark.parametrize(
    ("runs", "misses", "tolerance"),
    [(10, [1, 0, 2, 0, 1, 0, 0], 1e-9), (50, [1] * 5 + [0] * 20, 1e-9), (80, [2, 0, 2], 0.05)],
)
def test_the_stratified_test_is_not_overconfident_when_most_runs_tie(runs, misses, tolerance):
    strata = [([0] * runs, [1] * n + [0] * (runs - n)) for n in misses]
    all_on_one_side = 2 * np.prod([stats.hypergeom.pmf(n, 2 * runs, n, runs) for n in misses])
    assert stratified_mann_whitney(strata)[0] == pytest.approx(all_on_one_side, rel=tolerance)
