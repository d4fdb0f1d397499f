"""Statistics for comparing optimizers. Lower values are better throughout."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..framework.support.arrays import Floats
from ..framework.support.tolerance import RELATIVE

ALPHA = 0.05
LEAST_PROBLEMS = 5
"""With fewer, Friedman's chi-square approximation is not to be trusted."""


def merge_ties(values: ArrayLike) -> Floats:
    """The values, with those that differ only by rounding noise made equal."""
    distinct, position = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    with np.errstate(invalid="ignore"):
        is_new = np.diff(distinct, prepend=-np.inf) > RELATIVE * np.abs(distinct)
    is_new |= np.isinf(distinct)
    return distinct[is_new][np.cumsum(is_new) - 1][position]


def success_interval(successes: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's exact 95% interval for a rate."""
    from scipy.special import betaincinv  # scipy.stats takes a second to import

    failures = runs - successes
    low = betaincinv(successes, failures + 1, ALPHA / 2) if successes else 0.0
    high = betaincinv(successes + 1, failures, 1 - ALPHA / 2) if failures else 1.0
    return float(low), float(high)


def mann_whitney(first: Floats, second: Floats) -> tuple[float, float]:
    """The two-sided p-value, and Vargha and Delaney's A12: how often `first` is the lower."""
    from scipy import stats

    if np.unique(np.concatenate((first, second))).size == 1:
        return 1.0, 0.5
    test: Any = stats.mannwhitneyu(second, first, alternative="two-sided")
    return float(test.pvalue), float(test.statistic) / (len(first) * len(second))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment for multiple tests."""
    raw = np.asarray(p_values, dtype=float)
    order = np.argsort(raw)
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return np.minimum(adjusted, 1)


class Ranking(NamedTuple):
    """The outcome of ranking optimizers over problems. Without a test, the last two are None."""

    mean_ranks: Floats
    problems: int
    all_tied: bool
    p_value: float | None
    critical_difference: float | None


def rank_over_problems(scores: Floats) -> Ranking:
    """Friedman's test and Nemenyi's critical difference (Demšar, 2006).

    `scores` is (problems, optimizers). For two optimizers Friedman's test is the sign test.
    """
    from scipy import stats

    problems, optimizers = scores.shape
    ranks = stats.rankdata([merge_ties(row) for row in scores], axis=1)
    mean_ranks, all_tied = ranks.mean(axis=0), bool((ranks == ranks[0, 0]).all())
    if problems < LEAST_PROBLEMS or optimizers < 2:
        return Ranking(mean_ranks, problems, all_tied, None, None)
    if all_tied:
        p_value = 1.0
    elif optimizers == 2:
        wins, losses = (ranks == 1).sum(axis=0).tolist()
        p_value = stats.binomtest(wins, wins + losses).pvalue
    else:
        p_value = stats.friedmanchisquare(*ranks.T).pvalue
    q = float(stats.studentized_range.ppf(1 - ALPHA, optimizers, np.inf)) / math.sqrt(2)
    critical = q * math.sqrt(optimizers * (optimizers + 1) / (6 * problems))
    return Ranking(mean_ranks, problems, all_tied, float(p_value), critical)
