"""The optimizer, and its kicks."""

from collections import Counter
from itertools import count
from typing import Annotated

import numpy as np
from pydantic import Field

from ...framework import OPTIMIZERS, Objective, Optimizer, Tune
from ...framework.support.arrays import Floats, Ints
from .descent import descend
from .grouped import GroupedProblem
from .memory import Memory, is_repeat, random_steps
from .recombination import recombine
from .start import start_with_groups_alike

_RANDOM_STARTS = 50  # designs, of which the best is the start
_ALIKE_EVERY = 3  # restarts
_LEAST_ROUND = 250  # evaluations; fewer mean that a small space is nearly all known
_FIRST_GUESSES = 10  # per group, in each of the two opening sweeps
_LEAST_SWEEP = 32  # values after a kick, so that a problem of few groups is searched widely
_TRIALS_EXPONENT = 0.8  # Groups of over two variables get more trials, by this power of the width.
_LEAST_SPREAD = 0.3  # of a kick to the links; with it, the narrowest kick has a deviation of 1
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
    """The share of kicks to the links that also reset each group to its best value on average."""
    learning_rate: Annotated[float, Tune(0.1, 1)] = Field(default=0.5, gt=0, le=1)
    """The weight of the latest trial in a value's average."""
    patience: Annotated[int, Tune(5, 60, log=True)] = Field(default=20, ge=1)
    """Kicks without gain after which it starts afresh."""
    shake_rate: Annotated[float, Tune(0.01, 0.3, log=True)] = Field(default=0.07, ge=0, le=1)
    """Sets how often a kick changes the groups, and not the variables that link them.

    That chance is 1 - (1 - shake_rate) ** n, for groups of n variables. It rises with n, since a
    sweep is less likely to find the best values of a larger group.
    """
    survey_share: Annotated[float, Tune(0, 0.6)] = Field(default=0.25, ge=0, le=1)
    """The share of evaluations that go to recombination, beyond the one that opens a restart."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        if (objective.lower == objective.upper).all():
            objective(objective.lower)
            return
        problem = GroupedProblem(objective)
        for number in count(-len(objective.start)):
            if number < 0:  # The user's starting designs are sampled first.
                x = objective.sample(rng, 1)[0]
            elif number % _ALIKE_EVERY == 0 and len(problem.groups) > 1:
                x = start_with_groups_alike(problem, rng)
            else:
                x = problem.best_of(objective.sample(rng, _RANDOM_STARTS))
            before = objective.evaluations
            _Round(self, objective, problem, rng).run(x)
            if objective.evaluations - before < _LEAST_ROUND:
                objective(objective.sample(rng, _LEAST_ROUND))
            if not objective.remaining:
                return


class _Round:
    """The search from one start. Its memory is new, or it would end where the last one did."""

    def __init__(
        self,
        options: IteratedLocalSearch,
        objective: Objective,
        problem: GroupedProblem,
        rng: np.random.Generator,
    ) -> None:
        self._options, self._objective, self._problem, self._rng = options, objective, problem, rng
        self._memory = Memory(problem, rng, options.learning_rate)
        self._visits = Counter[bytes]()
        self._trials = max(
            round(options.trials * max(problem.width / 2, 1) ** _TRIALS_EXPONENT),
            _LEAST_SWEEP // len(problem.groups),
        )

    def run(self, best: Ints) -> None:
        """Kick the best design until `patience` runs out."""
        options, objective, problem = self._options, self._objective, self._problem
        for _ in range(2):
            best = problem.search_links(self._sweep(best, _FIRST_GUESSES))
        best = problem.best_of(np.array([best, self._recombine(best)]))
        link_rate = (1 - options.shake_rate) ** problem.width
        began, recombining, failures = objective.evaluations, 0, 0
        while failures < options.patience and objective.remaining:
            before = objective.evaluations
            if len(problem.groups) > 1 and recombining < options.survey_share * (before - began):
                x = self._recombine(best)
                recombining += max(objective.evaluations - before, len(problem.groups))
            elif len(problem.links) and self._rng.random() < link_rate:
                x = self._kick_links(best)
            else:
                x = self._kick_groups(best)
            has_gained = problem.score(x) < problem.score(best)
            best, failures = (x, 0) if has_gained else (best, failures + 1)

    def _sweep(self, x: Ints, guesses: float = 1) -> Ints:
        """Try promising and new values in every group, descend from the gains, and combine."""
        problem, memory = self._problem, self._memory
        tries = [
            memory.alternatives(x, self._trials),
            memory.neighbours(x),
            memory.guesses(x, guesses),
        ]
        groups, values = (np.concatenate(part) for part in zip(*tries, strict=True))
        scores = problem.score_each(x, groups, values)
        memory.learn(x, groups, values, scores)
        order = np.lexsort((scores, groups))
        leaders = order[~is_repeat(groups[order])]
        gains = leaders[scores[leaders] < problem.score(x)]
        groups, values, scores = groups[gains], values[gains], scores[gains]
        # For narrow groups, the next sweep does the work of a descent as cheaply.
        if problem.width > 2 or len(problem.groups) == 1:
            values, scores = descend(problem, x, groups, values)
            memory.learn(x, groups, values, scores)
        return problem.combine(x, groups, values, scores)

    def _recombine(self, x: Ints) -> Ints:
        problem = self._problem
        if len(problem.groups) == 1:
            return x
        x = problem.search_links(recombine(problem, self._memory, x, self._rng))
        return problem.search_links(self._sweep(x))

    def _kick_links(self, best: Ints) -> Ints:
        """Shift the links, mostly by a little and now and then by a lot, and refit the groups."""
        problem, rng, options = self._problem, self._rng, self._options
        best_on_average = self._memory.best_on_average
        x = best_on_average(best) if rng.random() < options.reset_rate else best
        widest = np.maximum(options.shift * (problem.upper - problem.lower)[problem.links], 1)
        # The deviation lies between 1 and about `widest` on a logarithmic scale, mostly near 1.
        unit = 1 - _LEAST_SPREAD
        spread = _LEAST_SPREAD + unit * (widest / unit) ** (rng.random() ** 2)
        shifts = np.zeros((rng.integers(_SHIFTS_COMPARED) + 1, len(x)), np.int64)
        shifts[:, problem.links] = np.rint(rng.normal(0, spread, (len(shifts), len(spread))))
        designs = problem.clip(x + shifts)
        self._visits[best[problem.links].tobytes()] += 1
        visits = np.array([self._visits[links.tobytes()] for links in designs[:, problem.links]])
        x = designs[np.lexsort((problem.scores(designs), visits))[0]]
        self._visits[x[problem.links].tobytes()] += 1
        swept = problem.search_links(
            problem.best_of(np.array([self._sweep(x), best_on_average(x)]))
        )
        # Sweep again only if that may beat the best. With many groups, it gains much less.
        further_gain = (problem.score(x) - problem.score(swept)) * 2 / len(problem.groups) ** 0.5
        is_near = problem.score(swept) - further_gain < problem.score(best)
        return problem.search_links(self._sweep(swept)) if is_near else swept

    def _kick_groups(self, best: Ints) -> Ints:
        """Kick each group. If none gains, accept one worse value and refit the other groups."""
        problem = self._problem
        values, scores = self._kicked(best, problem.groups)
        x = problem.combine(best, problem.groups, values, scores)
        losers = np.flatnonzero(scores > problem.score(best))
        if x is best and len(problem.groups) > 1 and len(losers):
            first = min(self._rng.choice(losers, 2), key=scores.__getitem__)
            x = problem.with_each(best, problem.groups[[first]], values[[first]])[0]
            others = np.delete(problem.groups, first)
            x = self._sweep(
                problem.search_links(problem.combine(x, others, *self._kicked(x, others)))
            )
        while problem.score(improved := problem.search_links(x)) < problem.score(x):
            x = self._sweep(improved)
        return x

    def _kicked(self, x: Ints, groups: Ints) -> tuple[Ints, Floats]:
        """Each group's value after a kick and a descent, which may not undo the kick at first."""
        problem, memory = self._problem, self._memory
        present, spans = problem.values_in(x), problem.high - problem.low
        steps = random_steps(spans, self._rng, favour_narrow=True)
        outside = (present + steps < problem.low) | (present + steps > problem.high)
        values = np.clip(present + np.where(outside, -steps, steps), problem.low, problem.high)
        held = values != present
        known, recalled = memory.alternatives(x, 1)
        chosen = self._rng.random(len(known)) < _RECALL_RATE
        known = known[chosen]
        values[known] = recalled[chosen]
        narrowest = np.where(
            values != present, spans * self._rng.lognormal(size=spans.shape), np.inf
        ).argmin(axis=1)
        held[known] = np.arange(problem.width) == narrowest[known, np.newaxis]
        values, scores = descend(problem, x, groups, values[groups], held[groups])
        memory.learn(x, groups, values, scores)
        if len(gains := np.flatnonzero(scores < problem.score(x))):
            values[gains], scores[gains] = descend(problem, x, groups[gains], values[gains])
        return values, scores
