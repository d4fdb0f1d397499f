"""Whether one optimizer is better than another on one problem."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ...framework.support.arrays import Floats, Ints
from . import ALPHA, RESAMPLES

_MOST_EXACT = 120
"""Runs in both samples together."""
_FEW_OUTSIDE_TIE = 100


def mann_whitney(first: ArrayLike, second: ArrayLike) -> tuple[float, float]:
    """The two-sided p-value, and Vargha and Delaney's A12: how often `first` is the lower.

    The p-value is the share of all ways to split the pooled runs whose rank sum is as far from
    even. It is exact for small samples, ties included, and sampled for large ones that mostly tie.
    Otherwise it is the normal approximation.
    """
    n, m = np.size(first), np.size(second)
    _, group, sizes = np.unique(np.append(first, second), return_inverse=True, return_counts=True)
    scores = _centred_ranks(sizes)
    observed = int(scores[group[:n]].sum())
    a12 = 0.5 - observed / (2 * n * m)
    if observed == 0:
        return 1.0, a12
    if n + m <= _MOST_EXACT:
        sums, chances = _null_distribution(tuple(sizes.tolist()), min(n, m))
        return min(float(chances[np.abs(sums) >= abs(observed)].sum()), 1.0), a12
    if n + m - sizes.max() <= _FEW_OUTSIDE_TIE:
        drawn = np.random.default_rng(0).multivariate_hypergeometric(sizes, n, RESAMPLES)
        return (1 + np.count_nonzero(np.abs(drawn @ scores) >= abs(observed))) / (
            1 + RESAMPLES
        ), a12
    variance = n * m / (n + m) / (n + m - 1) * float(sizes @ scores.astype(float) ** 2)
    return math.erfc(max(abs(observed) - 1, 0) / math.sqrt(2 * variance)), a12


def stratified_mann_whitney(strata: Sequence[tuple[ArrayLike, ArrayLike]]) -> tuple[float, float]:
    """As `mann_whitney`, over several problems, with runs ranked within each (van Elteren, 1960).

    Each problem gives both sides' runs, and all give equally many.
    """
    observed, variance, a12, ties = 0, 0.0, [], []
    for first, second in strata:
        n, m = np.size(first), np.size(second)
        _, group, sizes = np.unique(np.append(first, second), False, True, True)
        scores = _centred_ranks(sizes)
        observed += (its := int(scores[group[:n]].sum()))
        variance += n * m / (n + m) / (n + m - 1) * float(sizes @ scores.astype(float) ** 2)
        a12.append(0.5 - its / (2 * n * m))
        ties.append((tuple(sizes.tolist()), n))
    if observed == 0:
        p = 1.0
    elif sum(sum(sizes) for sizes, _ in ties) <= _MOST_EXACT:
        chances = reduce(np.convolve, (_null_distribution(*each)[1] for each in ties))
        sums = np.arange(len(chances)) - len(chances) // 2
        p = min(float(chances[np.abs(sums) >= abs(observed)].sum()), 1.0)
    else:
        p = math.erfc((abs(observed) - 1) / math.sqrt(2 * variance))
    return p, float(np.mean(a12))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment for multiple tests."""
    raw = np.asarray(p_values, dtype=float)
    order = np.argsort(raw)
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return np.minimum(adjusted, 1)


def runs_needed(optimizers: int) -> int:
    """The fewest runs each with which any pair of so many optimizers can differ significantly."""
    pairs = math.comb(optimizers, 2)
    return next(n for n in count(1) if pairs * 2 / math.comb(2 * n, n) < ALPHA)


def _centred_ranks(sizes: Ints) -> Ints:
    """For each group of ties: twice its mean rank, less twice the mean of all. A whole number."""
    return 2 * np.cumsum(sizes) - sizes - sizes.sum()


@lru_cache(maxsize=256)
def _null_distribution(sizes: tuple[int, ...], n: int) -> tuple[Ints, Floats]:
    """Each sum that `n` of the centred ranks can have, and its chance."""
    total = sum(sizes)
    ways = np.zeros((n + 1, 2 * total * n + 1))  # by how many are taken, and their shifted sum
    ways[0, 0] = 1
    for shifted in np.repeat(_centred_ranks(np.array(sizes)) + total, sizes).tolist():
        ways[1:, shifted:] += ways[:-1, :-shifted].copy()
    return np.arange(ways.shape[1]) - n * total, ways[n] / ways[n].sum()
