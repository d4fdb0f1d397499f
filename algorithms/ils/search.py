"""The optimizer, and its kicks."""

from collections import Counter
from itertools import count
from typing import Annotated

import numpy as np
from pydantic import Field

from ...framework import OPTIMIZERS, Objective, Optimizer, Tune
from ...framework.support.arrays import Floats, Ints
from .descent import descend
from .grouped import Landscape
from .memory import Catalogue, random_steps
from .recombination import survey
from .start import uniform_start

_RANDOM_STARTS = 50
_LEAST_CLIMB = 250  # evaluations; fewer mean that a small space is nearly all known
_FIRST_GUESSES = 10  # per group, in each of the two opening sweeps
_LEAST_SWEEP = 32  # values after a kick, so that a problem of few groups is searched widely
_SHIFTS_COMPARED = 3
_RECALL_RATE = 0.3  # how often a shake goes to a remembered value, and not a step away


@OPTIMIZERS.register("ils")
class IteratedLocalSearch(Optimizer):
    """Iterated local search: kicks the links or the groups, then improves each group."""

    shift: Annotated[float, Tune(0.05, 1, log=True)] = Field(default=0.25, gt=0, le=1)
    """The widest kick to a linking variable, as a share of its range."""
    trials: Annotated[int, Tune(1, 12, log=True)] = Field(default=3, ge=1, le=200)
    """The least number of other known values that each group tries after a kick."""
    reset_rate: Annotated[float, Tune()] = Field(default=0.6, ge=0, le=1)
    """The share of shifts that also reset each group to the value that has cost least."""
    learning_rate: Annotated[float, Tune(0.1, 1)] = Field(default=0.5, gt=0, le=1)
    """The weight of the latest trial in a value's average."""
    patience: Annotated[int, Tune(5, 60, log=True)] = Field(default=20, ge=1)
    """Kicks without gain after which it starts afresh."""
    shake_rate: Annotated[float, Tune(0.01, 0.3, log=True)] = Field(default=0.07, ge=0, le=1)
    """For each variable of a group, the chance that a kick shakes the groups and not the links."""
    survey_share: Annotated[float, Tune(0, 0.6)] = Field(default=0.25, ge=0, le=1)
    """The share of evaluations that go to surveys, beyond the first."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        if (objective.lower == objective.upper).all():
            objective(objective.lower)
            return
        land = Landscape(objective)
        for number in count(-len(objective.start)):
            if number < 0:
                x = objective.sample(rng, 1)[0]
            elif number % 3 == 0 and len(land.groups) > 1:
                x = uniform_start(land, rng)
            else:
                x = land.best_of(objective.sample(rng, _RANDOM_STARTS))
            before = objective.evaluations
            _Climb(self, objective, land, rng).run(x)
            if objective.evaluations - before < _LEAST_CLIMB:
                objective(objective.sample(rng, _LEAST_CLIMB))
            if not objective.remaining:
                return


class _Climb:
    """The search from one start. It learns afresh, or it would return to where the last ended."""

    def __init__(
        self,
        options: IteratedLocalSearch,
        objective: Objective,
        land: Landscape,
        rng: np.random.Generator,
    ) -> None:
        self._options, self._objective, self._land, self._rng = options, objective, land, rng
        self._catalogue = Catalogue(land, rng, options.learning_rate)
        self._visits = Counter[bytes]()
        self._trials = max(
            round(options.trials * max(land.width / 2, 1) ** 0.8), _LEAST_SWEEP // len(land.groups)
        )

    def run(self, best: Ints) -> None:
        """Kick the best design until `patience` runs out."""
        options, objective, land = self._options, self._objective, self._land
        for _ in range(2):
            best = land.slide(self._sweep(best, _FIRST_GUESSES))
        best = land.best_of(np.array([best, self._survey(best)]))
        began, surveyed, failures = objective.evaluations, 0, 0
        while failures < options.patience and objective.remaining:
            before = objective.evaluations
            if len(land.groups) > 1 and surveyed < options.survey_share * (before - began):
                x = self._survey(best)
                surveyed += max(objective.evaluations - before, len(land.groups))
            elif len(land.links) and self._rng.random() < (1 - options.shake_rate) ** land.width:
                x = self._shift(best)
            else:
                x = self._shake(best)
            best, failures = (x, 0) if land.score(x) < land.score(best) else (best, failures + 1)

    def _sweep(self, x: Ints, guesses: float = 1) -> Ints:
        """Try promising and new values in every group, descend from the gains, and join them."""
        land, catalogue = self._land, self._catalogue
        tries = [
            catalogue.alternatives(x, self._trials),
            catalogue.neighbours(x),
            catalogue.guesses(x, guesses),
        ]
        groups, values = (np.concatenate(part) for part in zip(*tries, strict=True))
        scores = land.trial(x, groups, values)
        catalogue.learn(x, groups, values, scores)
        order = np.lexsort((scores, groups))
        leaders = order[np.diff(groups[order], prepend=-1) > 0]
        gains = leaders[scores[leaders] < land.score(x)]
        groups, values, scores = groups[gains], values[gains], scores[gains]
        if land.width > 2 or len(land.groups) == 1:  # else the next sweep goes on as cheaply
            values, scores = descend(land, x, groups, values)
            catalogue.learn(x, groups, values, scores)
        return land.join(x, groups, values, scores)

    def _survey(self, x: Ints) -> Ints:
        land = self._land
        if len(land.groups) == 1:
            return x
        return land.slide(self._sweep(land.slide(survey(land, self._catalogue, x, self._rng))))

    def _shift(self, best: Ints) -> Ints:
        """Shift the links, mostly by a little and now and then by a lot, and refit the groups."""
        land = self._land
        rng = self._rng
        options = self._options
        favourite = self._catalogue.favourite
        x = favourite(best) if rng.random() < options.reset_rate else best
        widest = np.maximum(options.shift * (land.upper - land.lower)[land.links], 1)
        spread = 0.3 + 0.7 * (widest / 0.7) ** (rng.random() ** 2)
        shifts = np.zeros((rng.integers(_SHIFTS_COMPARED) + 1, len(x)), np.int64)
        shifts[:, land.links] = np.rint(rng.normal(0, spread, (len(shifts), len(spread))))
        designs = land.clip(x + shifts)
        self._visits[best[land.links].tobytes()] += 1
        visits = np.array([self._visits[links.tobytes()] for links in designs[:, land.links]])
        x = designs[np.lexsort((land.scores(designs), visits))[0]]
        self._visits[x[land.links].tobytes()] += 1
        swept = land.slide(land.best_of(np.array([self._sweep(x), favourite(x)])))
        # The more groups, the surer it is that a second sweep gains much less than the first.
        hope = (land.score(x) - land.score(swept)) * 2 / len(land.groups) ** 0.5
        is_near = land.score(swept) - hope < land.score(best)
        return land.slide(self._sweep(swept)) if is_near else swept

    def _shake(self, best: Ints) -> Ints:
        """Kick every group on its own. If none gains, keep one's loss and let the others answer."""
        land = self._land
        values, scores = self._shaken(best, land.groups)
        x = land.join(best, land.groups, values, scores)
        losers = np.flatnonzero(scores > land.score(best))
        if x is best and len(land.groups) > 1 and len(losers):
            first = min(self._rng.choice(losers, 2), key=scores.__getitem__)
            x = land.moved(best, land.groups[[first]], values[[first]])[0]
            others = np.delete(land.groups, first)
            x = self._sweep(land.slide(land.join(x, others, *self._shaken(x, others))))
        while land.score(slid := land.slide(x)) < land.score(x):
            x = self._sweep(slid)
        return x

    def _shaken(self, x: Ints, groups: Ints) -> tuple[Ints, Floats]:
        """Where each group settles if a kicked variable is held, so that it cannot fall back."""
        land, catalogue = self._land, self._catalogue
        present, spans = land.values_in(x), land.high - land.low
        steps = random_steps(spans, self._rng, favour_narrow=True)
        outside = (present + steps < land.low) | (present + steps > land.high)
        values = np.clip(present + np.where(outside, -steps, steps), land.low, land.high)
        held = values != present
        known, recalled = catalogue.alternatives(x, 1)
        chosen = self._rng.random(len(known)) < _RECALL_RATE
        known = known[chosen]
        values[known] = recalled[chosen]
        narrowest = np.where(
            values != present, spans * self._rng.lognormal(size=spans.shape), np.inf
        ).argmin(axis=1)
        held[known] = np.arange(land.width) == narrowest[known, np.newaxis]
        values, scores = descend(land, x, groups, values[groups], held[groups])
        catalogue.learn(x, groups, values, scores)
        if len(gains := np.flatnonzero(scores < land.score(x))):
            values[gains], scores[gains] = descend(land, x, groups[gains], values[gains])
        return values, scores
