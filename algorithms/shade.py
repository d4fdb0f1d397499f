"""Success-history differential evolution (Tanabe and Fukunaga, 2013), with restarts.

The population shrinks over the run, as in their L-SHADE (2014). docs/optimizers.md lists where
this departs from those papers.
"""

import math
from collections import deque
from typing import Annotated

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Real, Tune
from ..framework.space import Space
from ..framework.support.arrays import Designs, Floats
from ..framework.support.ranking import merit
from .coordinates import Coordinates
from .restarts import Patience, Stall

_LEAST_POPULATION = 4
_SPREAD = 0.1  # of the weights and crossover rates that are drawn around a remembered pair


@OPTIMIZERS.register("shade")
class Shade(Optimizer):
    """Differential evolution that learns its own step and crossover rate. The first to try."""

    variable_kinds = (Integer, Real, Choice)

    population_factor: Annotated[float, Tune(2, 60, log=True)] = Field(default=20, gt=0, le=1_000)
    """The first population, as a multiple of the square root of the number of variables."""
    last_share: Annotated[float, Tune(0.02, 1, log=True)] = Field(default=0.1, gt=0, le=1)
    """The population at the end of the run, as a share of the first."""
    elite_share: Annotated[float, Tune(0.03, 0.6, log=True)] = Field(default=0.2, gt=0, le=1)
    """Each trial moves towards a member of this best share of the population."""
    memory: Annotated[int, Tune(1, 30, log=True)] = Field(default=5, ge=1, le=10_000)
    """How many generations' successful weights and crossover rates are remembered."""
    patience: Patience = 50

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        if (objective.lower == objective.upper).all():
            objective(objective.lower)
            return
        coordinates = Coordinates(objective.space)
        start = coordinates.points(objective.start)
        while objective.remaining:
            self._evolve(objective, coordinates, start, rng)
            start = start[:0]

    def _evolve(
        self,
        objective: Objective,
        coordinates: Coordinates,
        start: Designs,
        rng: np.random.Generator,
    ) -> None:
        """Evolve one population, until it has converged or stalled."""
        space = coordinates.space
        points = space.sample(rng, self._population(space, objective.spent))
        points[: len(start)] = start[: len(points)]
        scores = merit(*objective.scores(coordinates.designs(points)))
        history, archive = _SuccessHistory(self.memory), points[:0]
        stall = Stall(self.patience)
        while True:
            kept = scores.argsort(kind="stable")[: self._population(space, objective.spent)]
            points, scores = points[kept], scores[kept]
            has_converged = scores[len(scores) // 2] == scores[0]
            if stall.has_lasted(scores[0]) or has_converged:
                return

            weights, rates = history.draw(len(points), rng)
            trials = self._trials(points, archive, weights, rates, space, rng)
            trial_scores = merit(*objective.scores(coordinates.designs(trials)))

            is_better = trial_scores < scores
            history.learn(weights[is_better], rates[is_better])
            archive = np.concatenate((points[is_better], archive))[: len(points)]
            # A tie goes to the trial, so that the population can cross a plateau.
            points = np.where((trial_scores <= scores)[:, np.newaxis], trials, points)
            scores = np.minimum(trial_scores, scores)

    def _population(self, space: Space, spent: float) -> int:
        first = self.population_factor * math.sqrt(len(space))
        return max(round(first * (1 - spent * (1 - self.last_share))), _LEAST_POPULATION)

    def _trials(
        self,
        ranked: Designs,
        archive: Designs,
        weights: Floats,
        rates: Floats,
        space: Space,
        rng: np.random.Generator,
    ) -> Designs:
        """A trial for each member, by the strategy known as current-to-pbest/1/bin."""
        n, variables = ranked.shape
        pool = np.concatenate((ranked, archive))
        elites = max(round(self.elite_share * n), 2)
        choices = np.array([[elites], [n], [len(pool)], [variables]])
        elite, towards, away, surely_crossed = (rng.random((4, n)) * choices).astype(np.intp)
        direction = pool.take(elite, 0) - ranked + pool.take(towards, 0) - pool.take(away, 0)

        is_crossed = rng.random(ranked.shape) < rates[:, np.newaxis]
        is_crossed[np.arange(n), surely_crossed] = True
        moved = ranked + weights[:, np.newaxis] * direction * is_crossed

        # A step past a bound ends halfway between its start and the bound.
        inside = np.minimum(np.maximum(moved, space.lower), space.upper)
        return space.nearest(np.where(inside == moved, moved, (ranked + inside) / 2))


class _SuccessHistory:
    """The mean weight and crossover rate of the better trials, in each recent generation."""

    def __init__(self, length: int) -> None:
        self._means = deque([(0.5, 0.5)] * length, maxlen=length)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """So many weights and crossover rates, each pair near a remembered one."""
        which, quantile = rng.random((2, n))
        weight, rate = np.array(self._means).take((which * len(self._means)).astype(np.intp), 0).T
        # A Cauchy draw is the tangent of a uniform angle. Angles from this one up give positives.
        least = np.arctan(-weight / _SPREAD)
        weights = weight + _SPREAD * np.tan(np.pi / 2 - quantile * (np.pi / 2 - least))
        return np.minimum(weights, 1), rate + _SPREAD * rng.standard_normal(n)

    def learn(self, weights: Floats, rates: Floats) -> None:
        """Remember the means of a generation's successes, if it had any."""
        if len(weights):
            # Lehmer's mean favours long steps, which succeed less often but keep the search wide.
            weight = weights @ weights / weights.sum()
            self._means.append((weight, min(max(rates.sum() / len(rates), 0), 1)))


OPTIMIZERS.allow_replacing("shade")
