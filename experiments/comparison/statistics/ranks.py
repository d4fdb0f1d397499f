"""Whether optimizers differ across problems (Demšar, 2006).

Two optimizers are compared by their own results alone. Tests on mean ranks, such as Nemenyi's,
change their answer with the other entrants (Benavoli, Corani and Mangili, 2016).
"""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ....framework.support.arrays import Floats, Ints
from . import ALPHA, RESAMPLES
from .pairs import holm

LEAST_PROBLEMS = 5
"""With fewer, no test across problems is made."""
LEAST_FOR_SIGN_TEST = 6
"""With fewer problems, the sign test cannot be significant."""
_MOST_PERMUTED = 500
"""Problems times optimizers; beyond it, the chi-square approximation is used."""


class HeadToHead(NamedTuple):
    """On how many problems one optimizer is ahead of another, and the sign test of that."""

    first: int
    second: int
    ahead: int
    tied: int
    behind: int
    p_value: float
    p_holm: float


class RankTest:
    """Optimizers, by their positions, ranked and tested over problems.

    Args:
        scores: (problems, optimizers), with ties made exact.
        families: For each problem, a name that it shares with those that are not independent of
            it. A family counts as one problem, won by whoever wins more of its members.
        control: The optimizer that the others are tested against, if not each against each.

    Attributes:
        mean_ranks: Each optimizer's, over all the rows of `scores`.
        problems: How many independent problems there are.
        untied: Those on which not all the optimizers tie.
        ahead: On how many of them each row's optimizer is ahead of each column's.
    """

    def __init__(
        self,
        scores: Floats | Ints,
        families: Sequence[Hashable] | None = None,
        control: int | None = None,
    ) -> None:
        ranks = _ranks(scores)
        leads = np.sign(ranks[:, np.newaxis] - ranks[:, :, np.newaxis])
        members: dict[Hashable, list[int]] = {}
        for row, family in enumerate(families or range(len(scores))):
            members.setdefault(family, []).append(row)
        self.control, self.problems = control, len(members)
        self.mean_ranks: Floats = ranks.mean(axis=0)
        self.ahead: Ints = np.sum([leads[rows].sum(axis=0) > 0 for rows in members.values()], 0)
        by_family = _ranks(np.array([ranks[rows].sum(axis=0) for rows in members.values()]))
        self._untied_ranks = by_family[np.ptp(by_family, axis=1) > 0]
        self.untied = len(self._untied_ranks)

    @cached_property
    def order(self) -> list[int]:
        """Best first: by pairs won less pairs lost (Copeland's rule), and then by mean rank."""
        pairs_won = np.sign(self.ahead - self.ahead.T).sum(axis=1)
        return np.lexsort((self.mean_ranks, -pairs_won)).tolist()

    @property
    def leaders(self) -> list[int]:
        """The first of the `order`, and any that it is not ahead of."""
        first = self.order[0]
        return [each for each in self.order if self.ahead[first, each] <= self.ahead[each, first]]

    def head_to_head(self, control: int | None) -> list[HeadToHead]:
        """Each optimizer against the control, or else all pairs, with the better one first."""
        pairs = list(combinations(self.order, 2))
        if control is not None:
            pairs = [(each, control) for each in self.order if each != control]
        wins = [(int(self.ahead[a, b]), int(self.ahead[b, a])) for a, b in pairs]
        tallies = [(ahead, self.problems - ahead - behind, behind) for ahead, behind in wins]
        raw = [sign_test(*tally) for tally in tallies]
        return [
            HeadToHead(*pair, *tally, p_value, float(adjusted))
            for pair, tally, p_value, adjusted in zip(pairs, tallies, raw, holm(raw), strict=True)
        ]

    def differ(self, first: int, second: int) -> bool:
        """Whether the tests tell these two optimizers apart. Findings and figures share it."""
        return frozenset((first, second)) in self._differing

    @cached_property
    def p_value(self) -> float | None:
        """Of any difference at all: Friedman's test, or for two optimizers the sign test."""
        if self.problems < LEAST_PROBLEMS or len(self.mean_ranks) < 2:
            return None
        if len(self.mean_ranks) == 2:
            return self.head_to_head(None)[0].p_value
        return _friedman(self._untied_ranks)

    @property
    def critical_difference(self) -> float | None:
        """Nemenyi's, for readers who expect it. For two optimizers, the sign test's."""
        optimizers = len(self.mean_ranks)
        if self.p_value is None:
            return None
        if optimizers == 2:
            tied, untied = self.problems - self.untied, self.untied
            wins = [n for n in range(untied + 1) if sign_test(n, tied, untied - n) >= ALPHA]
            return (2 * max(wins) - untied) / self.problems
        from scipy import stats  # only now, since it takes a second

        q = float(stats.studentized_range.ppf(1 - ALPHA, optimizers, np.inf)) / math.sqrt(2)
        return q * math.sqrt(optimizers * (optimizers + 1) / (6 * self.problems))

    @property
    def could_differ(self) -> bool:
        """Whether the test could be significant, if all the untied problems agreed."""
        if len(self.mean_ranks) == 2:
            return sign_test(self.untied, self.problems - self.untied, 0) < ALPHA
        return math.factorial(len(self.mean_ranks)) ** (self.untied - 1) > 1 / ALPHA

    @cached_property
    def _differing(self) -> set[frozenset[int]]:
        pairs = self.head_to_head(self.control)
        return {frozenset(pair[:2]) for pair in pairs if pair.p_holm < ALPHA}


def sign_test(ahead: int, tied: int, behind: int) -> float:
    """The exact two-sided p-value. Ties are split evenly, and an odd one is left out."""
    fewer, total = min(ahead, behind) + tied // 2, ahead + behind + 2 * (tied // 2)
    return min(2 * sum(math.comb(total, n) for n in range(fewer + 1)) / 2**total, 1.0)


def _ranks(scores: Floats | Ints) -> Floats:
    """Each row's ranks from 1, with ties sharing their mean."""
    each, others = scores[:, :, np.newaxis], scores[:, np.newaxis]
    return 0.5 + (others < each).sum(axis=2) + (others == each).sum(axis=2) / 2


def _friedman(ranks: Floats) -> float:
    """The p-value, by shuffling each problem's ranks: in every way, if the ways are few."""
    from scipy import stats

    if len(ranks) < 2:
        return 1.0
    if ranks.size > _MOST_PERMUTED:
        return float(stats.friedmanchisquare(*ranks.T).pvalue)

    def spread(*of_each_optimizer: Floats, axis: int) -> Any:
        return sum(column.sum(axis=axis) ** 2 for column in of_each_optimizer)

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
