"""Success-history differential evolution (Tanabe and Fukunaga, 2013), with restarts.

The population shrinks over the run, as in their L-SHADE (2014). docs/optimizers.md lists where
this departs from those papers.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Real, Tune
from ..framework.space import Space
from ..framework.support.arrays import Designs, Floats
from ..framework.support.ranking import merit
from .coordinates import Coordinates
from .restarts import Patience, Stall, attempts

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
        coordinates = Coordinates(objective.space)
        for start in attempts(objective, coordinates):
            self._evolve(objective, coordinates, start, rng)

    def _evolve(
        self,
        objective: Objective,
        coordinates: Coordinates,
        start: Designs,
        rng: np.random.Generator,
    ) -> None:
        """Evolve one population, until it has converged or stalled."""
        space = coordinates.space
        first = space.sample(rng, self._population(space, objective.spent))
        first[: len(start)] = start[: len(first)]
        scores = merit(*objective.scores(coordinates.designs_at(first)))
        points, bounds = first.astype(float), space.bounds_for(len(first))
        history, archive = _SuccessHistory(self.memory), points[:0]
        stall = Stall(self.patience)
        while True:
            kept = scores.argsort(kind="stable")[: self._population(space, objective.spent)]
            points, scores = points.take(kept, 0), scores[kept]
            has_converged = scores[len(scores) // 2] == scores[0]
            if stall.has_lasted(scores[0]) or has_converged:
                return

            weights, rates = history.draw(len(points), rng)
            moved = self._moved(points, archive, weights, rates, rng)
            trials = space.rounded(_within(bounds[:, : len(points)], points, moved))
            trial_scores = merit(*objective.scores(coordinates.designs_at(trials)))

            (better,) = (trial_scores < scores).nonzero()
            if len(better):
                history.learn(weights[better], rates[better])
                archive = np.concatenate((points.take(better, 0), archive))
            archive = archive[: len(points)]
            # A tie goes to the trial, so that the population can cross a plateau.
            (replaced,) = (trial_scores <= scores).nonzero()
            points[replaced] = trials.take(replaced, 0)
            scores = np.minimum(trial_scores, scores)

    def _population(self, space: Space, spent: float) -> int:
        first = self.population_factor * math.sqrt(len(space))
        return max(round(first * (1 - spent * (1 - self.last_share))), _LEAST_POPULATION)

    def _moved(
        self,
        ranked: Floats,
        archive: Floats,
        weights: Floats,
        rates: Floats,
        rng: np.random.Generator,
    ) -> Floats:
        """Each member after a step of the strategy known as current-to-pbest/1/bin."""
        n, variables = ranked.shape
        pool = np.concatenate((ranked, archive))
        elites = max(round(self.elite_share * n), 2)
        choices = np.array((elites, n, len(pool), variables), float)[:, np.newaxis]
        picks = (rng.random((4, n)) * choices).astype(np.intp)
        others = pool.take(picks[:3], 0)
        elite, towards, away, surely_crossed = others[0], others[1], others[2], picks[3]
        direction = elite - ranked + towards - away

        is_crossed = rng.random(ranked.shape) < rates[:, np.newaxis]
        is_crossed[np.arange(n), surely_crossed] = True
        return ranked + weights[:, np.newaxis] * direction * is_crossed


def _within(bounds: Floats, starts: Floats, moved: Floats) -> Floats:
    """A step past a bound ends halfway between its start and the bound."""
    inside = np.minimum(np.maximum(moved, bounds[0]), bounds[1])
    np.putmask(moved, inside != moved, (starts + inside) / 2)
    return moved


class _SuccessHistory:
    """The mean weight and crossover rate of the better trials, in each recent generation."""

    def __init__(self, length: int) -> None:
        self._means = np.full((2, length), 0.5)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """So many weights and crossover rates, each pair near a remembered one."""
        draws = rng.random((2, n))
        which, quantile = (draws[0] * self._means.shape[1]).astype(np.intp), draws[1]
        weight, rate = self._means[0][which], self._means[1][which]
        # A Cauchy draw is the tangent of a uniform angle. Angles from this one up give positives.
        least = np.arctan(weight / -_SPREAD)
        weights = weight + _SPREAD * np.tan(np.pi / 2 - quantile * (np.pi / 2 - least))
        return np.minimum(weights, 1.0), rate + rng.normal(0, _SPREAD, n)

    def learn(self, weights: Floats, rates: Floats) -> None:
        """Remember the means of a generation's successes, in place of the oldest."""
        self._means[:, :-1] = self._means[:, 1:]
        # Lehmer's mean favours long steps, which succeed less often but keep the search wide.
        self._means[0, -1] = weights.dot(weights) / np.add.reduce(weights)
        self._means[1, -1] = min(max(np.add.reduce(rates) / len(rates), 0), 1)


OPTIMIZERS.allow_replacing("shade")
