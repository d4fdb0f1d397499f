"""Whether one optimizer is better than another on one problem."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....framework.support.arrays import Floats, Ints
from . import ALPHA, RESAMPLES

_MOST_EXACT = 120
"""Runs in both samples of a problem together."""
_FEW_OUTSIDE_TIE = 100
"""With no more runs than this outside the largest tie, the normal approximation is too bold."""


class _RankSum(NamedTuple):
    """Two samples, pooled and ranked."""

    first: int
    second: int
    sizes: Ints
    """Of the groups of ties, in order."""
    observed: int
    """The sum of the first sample's centred ranks."""

    @classmethod
    def of(cls, first: ArrayLike, second: ArrayLike) -> "_RankSum":
        pooled, n = np.append(first, second), np.size(first)
        _, group, sizes = np.unique(pooled, return_inverse=True, return_counts=True)
        return cls(n, np.size(second), sizes, int(_centred_ranks(sizes)[group[:n]].sum()))

    @property
    def a12(self) -> float:
        return 0.5 - self.observed / (2 * self.first * self.second)

    @property
    def variance(self) -> float:
        n, m, scores = self.first, self.second, _centred_ranks(self.sizes).astype(float)
        return n * m / (n + m) / (n + m - 1) * float(self.sizes @ scores**2)

    def sampled(self, rng: np.random.Generator) -> Ints:
        """The sums of random splits of the pooled runs."""
        drawn = rng.multivariate_hypergeometric(self.sizes, self.first, RESAMPLES)
        return drawn @ _centred_ranks(self.sizes)

    def chances(self) -> Floats:
        """The chance of each sum, with 0 in the middle. It may be mirrored: tests are two-sided."""
        return _null_distribution(tuple(self.sizes.tolist()), min(self.first, self.second))


def mann_whitney(first: ArrayLike, second: ArrayLike) -> tuple[float, float]:
    """The two-sided p-value, and Vargha and Delaney's A12: how often `first` is the lower.

    The p-value is the share of all ways to split the pooled runs whose rank sum is as far from
    even. It is exact for small samples, ties included, and sampled for large ones that mostly tie.
    Otherwise it is the normal approximation.
    """
    return stratified_mann_whitney([(first, second)])


def stratified_mann_whitney(strata: Sequence[tuple[ArrayLike, ArrayLike]]) -> tuple[float, float]:
    """As `mann_whitney`, over several problems, with runs ranked within each (van Elteren, 1960).

    Each problem gives both sides' runs. With several problems, both sides have equally many.
    """
    pooled = [_RankSum.of(*sides) for sides in strata]
    return _p_value(pooled), float(np.mean([each.a12 for each in pooled]))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment for multiple tests."""
    raw = np.asarray(p_values, dtype=float)
    order = np.argsort(raw)
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return np.minimum(adjusted, 1)


def runs_needed(optimizers: int, has_control: bool = False) -> int:
    """The fewest runs each with which any pair of so many optimizers can differ significantly."""
    pairs = optimizers - 1 if has_control else math.comb(optimizers, 2)
    return next(n for n in count(1) if pairs * 2 / math.comb(2 * n, n) < ALPHA)


def _p_value(strata: Sequence[_RankSum]) -> float:
    observed = abs(sum(each.observed for each in strata))
    if observed == 0:
        return 1.0
    strata = [each for each in strata if len(each.sizes) > 1]  # one that all ties adds nothing
    if all(each.sizes.sum() <= _MOST_EXACT for each in strata):
        chances = reduce(_convolve, (each.chances() for each in strata))
        sums = np.arange(len(chances)) - len(chances) // 2
        return min(float(chances[np.abs(sums) >= observed].sum()), 1.0)
    if sum(each.sizes.sum() - each.sizes.max() for each in strata) <= _FEW_OUTSIDE_TIE:
        rng = np.random.default_rng(0)
        sums = np.sum([each.sampled(rng) for each in strata], axis=0)
        return (1 + np.count_nonzero(np.abs(sums) >= observed)) / (1 + RESAMPLES)
    return math.erfc((observed - 1) / math.sqrt(2 * sum(each.variance for each in strata)))


def _convolve(first: Floats, second: Floats) -> Floats:
    """The chances of the sum of two. Long ones go through an FFT, whose rounding has any sign."""
    from scipy.signal import convolve

    return np.abs(convolve(first, second))


def _centred_ranks(sizes: Ints) -> Ints:
    """For each group of ties: twice its mean rank, less twice the mean of all. A whole number."""
    return 2 * np.cumsum(sizes) - sizes - sizes.sum()


@lru_cache(maxsize=256)
def _null_distribution(sizes: tuple[int, ...], n: int) -> Floats:
    """The chance of each sum that `n` of the centred ranks can have, with 0 in the middle."""
    total = sum(sizes)
    ways = np.zeros((n + 1, 2 * total * n + 1))  # by how many are taken, and their shifted sum
    ways[0, 0] = 1
    for shifted in np.repeat(_centred_ranks(np.array(sizes)) + total, sizes).tolist():
        ways[1:, shifted:] += ways[:-1, :-shifted].copy()
    return ways[n] / ways[n].sum()
