"""Whether optimizers differ across problems (Demšar, 2006)."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....framework.support.arrays import Floats, Ints
from . import ALPHA, RESAMPLES
from .pairs import holm

LEAST_PROBLEMS = 5
"""With fewer, no test across problems is made."""
_MOST_PERMUTED = 500
"""Problems times optimizers; beyond it, the chi-square approximation is used."""


class RankTest(NamedTuple):
    """The outcome of ranking optimizers over problems. Without a test, there is no p-value."""

    mean_ranks: Floats
    problems: int
    untied: int
    """The problems on which not all the optimizers tie."""
    p_value: float | None
    critical_difference: float | None
    control: int | None = None
    """The optimizer that the others are tested against, if not each against each."""

    def against_control(self) -> tuple[Floats, Floats]:
        """For each optimizer, the p-value of its distance from the control; and with Holm's."""
        from scipy.special import erfc

        optimizers = len(self.mean_ranks)
        error = math.sqrt(optimizers * (optimizers + 1) / (6 * self.problems))
        z = np.abs(self.mean_ranks - self.mean_ranks[self.control]) / error
        others = np.arange(optimizers) != self.control
        # For two optimizers the sign test is exact, where z only approximates it.
        raw = erfc(z / math.sqrt(2)) if optimizers > 2 else np.where(others, self.p_value or 0, 1)
        adjusted = np.ones(optimizers)
        adjusted[others] = holm(raw[others])
        return raw, adjusted

    def differ(self, first: int, second: int) -> bool:
        """Whether the tests tell these two optimizers apart. Findings and figures share it."""
        if self.p_value is None or self.critical_difference is None or self.p_value >= ALPHA:
            return False
        if self.control in (first, second):
            return bool(
                self.against_control()[1][second if first == self.control else first] < ALPHA
            )
        distance = abs(self.mean_ranks[first] - self.mean_ranks[second])
        return bool(distance > self.critical_difference + 1e-9)

    @property
    def could_differ(self) -> bool:
        """Whether the test could be significant, if all the untied problems agreed."""
        return math.factorial(len(self.mean_ranks)) ** (self.untied - 1) > 1 / ALPHA


def rank_over_problems(scores: Floats | Ints) -> RankTest:
    """Friedman's test and Nemenyi's critical difference; for two optimizers, the sign test.

    `scores` is (problems, optimizers), with ties made exact.
    """
    problems, optimizers = scores.shape
    each, others = scores[:, :, np.newaxis], scores[:, np.newaxis]
    ranks = 0.5 + (others < each).sum(axis=2) + (others == each).sum(axis=2) / 2
    untied = ranks[np.ptp(ranks, axis=1) > 0]
    if problems < LEAST_PROBLEMS or optimizers < 2:
        return RankTest(ranks.mean(axis=0), problems, len(untied), None, None)
    from scipy import stats

    if optimizers == 2:
        leads = np.arange(len(untied) % 2, len(untied) + 1, 2)  # of wins over losses
        p_values = np.minimum(2 * stats.binom.cdf((len(untied) - leads) / 2, len(untied), 0.5), 1)
        p_value = float(p_values[leads == abs(np.diff(untied).sum())][0])
        critical = float(leads[p_values >= ALPHA].max()) / problems
    else:
        p_value = _friedman(untied)
        q = float(stats.studentized_range.ppf(1 - ALPHA, optimizers, np.inf)) / math.sqrt(2)
        critical = q * math.sqrt(optimizers * (optimizers + 1) / (6 * problems))
    return RankTest(ranks.mean(axis=0), problems, len(untied), p_value, critical)


def _friedman(ranks: Floats) -> float:
    """The p-value, by shuffling each problem's ranks: in every way, if the ways are few."""
    from scipy import stats

    if len(ranks) < 2:
        return 1.0
    if ranks.size > _MOST_PERMUTED:
        return float(stats.friedmanchisquare(*ranks.T).pvalue)

    def spread(*of_each_optimizer: Floats, axis: int) -> Any:
        return sum(its.sum(axis=axis) ** 2 for its in of_each_optimizer)

    test = stats.permutation_test(
        ranks.T,
        spread,
        permutation_type="samples",
        alternative="greater",
        n_resamples=RESAMPLES,
        batch=5_000,
        rng=np.random.default_rng(0),
    )
    return float(test.pvalue)
