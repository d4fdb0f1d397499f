"""Changing many groups at once, where none can gain alone.

Suppose that the cost includes a peak: the maximum, over periods, of the groups' total use. Raising
it costs, and lowering one of two equal peaks saves nothing. In other designs, or *contexts*, the
peaks differ and gains add up again. So this measures each value's *regret*, its cost beyond its
group's best, in several contexts. It then searches for the weighted average of those regrets whose
best values make the best design. That is Lagrangian relaxation, with multipliers found by trial.
"""

import numpy as np

from ...framework.support.arrays import Floats, Ints
from ...framework.support.ranking import INFEASIBLE
from .grouped import GroupedProblem
from .memory import Memory

_BREADTH, _GUESSES = 16, 6  # known and new values, per group
_RANK_NOISE = 0.4  # in choosing the known values
_CONTEXTS = 3
_SCATTERED = 0.5  # the share of groups that the first context changes
_KEPT = 0.7  # the share of values that go on to the next context
_SPREADS = (1, 0.4, 0.2, 0.1)  # of the weights, in each round of their search
_MOST_DESIGNS = 60  # in a round
_JITTER = 0.05  # of the median regret; the last two rounds add it, to break near ties


def recombine(problem: GroupedProblem, memory: Memory, x: Ints, rng: np.random.Generator) -> Ints:
    """The best design found from each group's most promising values, and a few new ones."""
    regrets = _measure(problem, memory, x, rng)
    if not (complete := np.isfinite(regrets).all(axis=0)).any():
        return x
    regrets = np.where(complete, regrets, 0)
    barred = np.where(complete, 0, np.inf)
    mean = regrets.mean(axis=0)
    typical = np.median(mean[mean > 0]) if mean.any() else 0
    number = min(len(problem.groups), _MOST_DESIGNS)
    best, least, weights = x, np.inf, np.ones(len(regrets))
    for spread in _SPREADS:
        tried = weights * rng.lognormal(0, spread, (number, len(regrets)))
        tried /= tried.sum(axis=1, keepdims=True)
        tables = np.einsum("bc,cgs->bgs", tried, regrets) + barred
        if spread in _SPREADS[-2:]:
            tables[:, complete] += rng.normal(0, _JITTER * typical, (number, complete.sum()))
        designs = memory.least_regret(x, tables)
        scores = problem.scores(designs)
        if scores.min() < least:
            best = designs[scores.argmin()]
            least = scores.min()
            weights = tried[scores.argmin()]
    weighted = _above_best(np.einsum("c,cgs->gs", weights, regrets) + barred)
    memory.regret[complete] = memory.average[complete] = weighted[complete]
    return best


def _measure(problem: GroupedProblem, memory: Memory, x: Ints, rng: np.random.Generator) -> Floats:
    """(contexts, groups, entries) of regrets, infinite where a value was dropped or infeasible."""
    expected = np.where(np.isfinite(memory.regret), memory.regret, _above_best(memory.average))
    groups, entries = memory.promising(expected, _BREADTH, _RANK_NOISE)
    known, present = memory.values[groups, entries], problem.values_in(x)
    scattered = rng.permutation(np.flatnonzero((rng.random(len(present)) < _SCATTERED)[groups]))
    elsewhere = present.copy()
    elsewhere[groups[scattered]] = known[scattered]
    context = problem.with_values(x, elsewhere[np.newaxis])[0]
    new_groups, new_values = memory.guesses(x, _GUESSES)
    groups, entries, _ = memory.enter(
        np.concatenate((problem.groups, groups, new_groups)),
        np.concatenate((present, known, new_values)),
    )
    tables = []
    for _ in range(_CONTEXTS):
        if problem.score(context) >= INFEASIBLE:
            context = x
        scores = problem.score_each(context, groups, memory.values[groups, entries])
        if not tables:
            memory.mark_repeats(groups, entries, scores)
        table = np.full(expected.shape, np.inf)
        table[groups, entries] = np.where(scores < INFEASIBLE, scores, np.inf)
        tables.append(_above_best(table))
        mean = _above_best(np.mean(tables, axis=0))
        seen = np.isfinite(mean)
        memory.regret[seen] = memory.average[seen] = mean[seen]
        if not (seen := seen & ~memory.repeats).any():
            break
        ranked = np.sort(mean[seen])
        groups, entries = np.nonzero(seen & (mean <= ranked[int(_KEPT * (len(ranked) - 1))]))
        # All groups react at once, so the next context tends to have its peak in another period.
        context = memory.least_regret(x, mean[np.newaxis])[0]
    return np.array(tables)


def _above_best(costs: Floats) -> Floats:
    least = costs.min(axis=1, keepdims=True)
    return costs - np.where(np.isfinite(least), least, 0)
