"""Moving many groups at once, where none can gain alone.

Groups that share a peak stall on a ridge: raising the peak costs, and lowering one of two equal
peaks saves nothing. Off the ridge, on either side, gains add up again. So a survey measures each
group's values in contexts on several sides, and searches for the blend of those regrets whose
favourites balance. That is Lagrangian relaxation, with the multipliers found by evaluation.
"""

import numpy as np

from ...framework.support.arrays import Floats, Ints
from ...framework.support.ranking import INFEASIBLE
from .grouped import Landscape
from .memory import Catalogue

_BREADTH, _GUESSES = 16, 6  # known and new values, per group
_CONTEXTS = 3
_SCATTERED = 0.5  # the share of groups that the first context changes
_KEPT = 0.7  # the share of values that go on to the next context
_SPREADS = (1, 0.4, 0.2, 0.1)  # of the weights, in each round of blends
_MOST_BLENDS = 60


def survey(land: Landscape, catalogue: Catalogue, x: Ints, rng: np.random.Generator) -> Ints:
    """The best blend of each group's most promising values, and a few new ones."""
    regrets = _measure(land, catalogue, x, rng)
    if not (complete := np.isfinite(regrets).all(axis=0)).any():
        return x
    regrets = np.where(complete, regrets, 0)
    barred = np.where(complete, 0, np.inf)
    mean = regrets.mean(axis=0)
    typical = np.median(mean[mean > 0]) if mean.any() else 0
    number = min(len(land.groups), _MOST_BLENDS)
    best, least, weights = x, np.inf, np.ones(len(regrets))
    for spread in _SPREADS:
        tried = weights * rng.lognormal(0, spread, (number, len(regrets)))
        tried /= tried.sum(axis=1, keepdims=True)
        jitter = (spread < 0.3) * 0.05 * typical * rng.normal(size=(number, *barred.shape))
        designs = catalogue.favourites(
            x, np.einsum("bc,cgs->bgs", tried, regrets) + barred + jitter
        )
        scores = land.scores(designs)
        if scores.min() < least:
            best = designs[scores.argmin()]
            least = scores.min()
            weights = tried[scores.argmin()]
    blend = _above_best(np.einsum("c,cgs->gs", weights, regrets) + barred)
    catalogue.surveyed[complete] = catalogue.average[complete] = blend[complete]
    return best


def _measure(land: Landscape, catalogue: Catalogue, x: Ints, rng: np.random.Generator) -> Floats:
    """(contexts, groups, slots) of regrets, infinite where a value was dropped or infeasible."""
    hopes = np.where(
        np.isfinite(catalogue.surveyed), catalogue.surveyed, _above_best(catalogue.average)
    )
    groups, slots = catalogue.promising(hopes, _BREADTH, 0.4)
    known, present = catalogue.values[groups, slots], land.values_in(x)
    scattered = rng.permutation(np.flatnonzero((rng.random(len(present)) < _SCATTERED)[groups]))
    elsewhere = present.copy()
    elsewhere[groups[scattered]] = known[scattered]
    context = land.with_values(x, elsewhere[np.newaxis])[0]
    new_groups, new_values = catalogue.guesses(x, _GUESSES)
    groups, slots, _ = catalogue.enter(
        np.concatenate((land.groups, groups, new_groups)),
        np.concatenate((present, known, new_values)),
    )
    tables = []
    for _ in range(_CONTEXTS):
        if land.score(context) >= INFEASIBLE:
            context = x
        scores = land.trial(context, groups, catalogue.values[groups, slots])
        if not tables:
            catalogue.mark_repeats(groups, slots, scores)
        table = np.full(hopes.shape, np.inf)
        table[groups, slots] = np.where(scores < INFEASIBLE, scores, np.inf)
        tables.append(_above_best(table))
        mean = _above_best(np.mean(tables, axis=0))
        seen = np.isfinite(mean)
        catalogue.surveyed[seen] = catalogue.average[seen] = mean[seen]
        if not (seen := seen & ~catalogue.repeats).any():
            break
        groups, slots = np.nonzero(seen & (mean <= np.quantile(mean[seen], _KEPT)))
        context = catalogue.favourites(x, mean[np.newaxis])[0]  # it overshoots to the other side
    return np.array(tables)


def _above_best(costs: Floats) -> Floats:
    least = costs.min(axis=1, keepdims=True)
    return costs - np.where(np.isfinite(least), least, 0)
