"""pycma's CMA-ES, with its integer handling (Marty et al., 2024) and restarts as in IPOP."""

import math
import warnings
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from threadpoolctl import threadpool_limits

from ..framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Problem, Real, Tune
from ..framework.space import Space
from ..framework.support.arrays import Designs
from ..framework.support.global_random import seeded_global_random
from ..framework.support.ranking import merit
from .coordinates import Coordinates
from .restarts import Patience, Stall, attempts

_MOST_POPULATION = 10_000
_REAL_RANGE = 10
_USUAL_PATIENCE = 50
_MOST_CORRELATED = 1_000  # variables; a full matrix takes cubic time


@OPTIMIZERS.register("cma-es")
class CMAES(Optimizer):
    """pycma's CMA-ES with its integer handling, restarted with a growing population."""

    variable_kinds = (Integer, Real, Choice)

    population_factor: Annotated[float, Tune(0.5, 8, log=True)] = Field(default=1, ge=0.1, le=1000)
    """The first population, as a multiple of pycma's choice."""
    growth: Annotated[float, Tune(1, 3)] = Field(default=2, ge=1, le=10)
    """What the population is multiplied by when it has converged, and so starts afresh."""
    step: Annotated[float, Tune(0.03, 0.33, log=True)] = Field(default=0.25, gt=0, le=1)
    """The first standard deviation, as a share of each variable's range."""
    diagonal: Annotated[bool, Tune()] = False
    """Learn no correlations, which is quicker. Past 1,000 variables it never does."""
    patience: Patience | None = None
    """By default 50, but no limit if any variable is real: there a pause is often learning."""

    def check(self, problem: Problem, budget: int | None) -> None:
        super().check(problem, budget)
        import cma  # noqa: F401 (it takes a second or two, which the run's clock must not count)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        coordinates, factor = Coordinates(objective.space), self.population_factor
        # Threads sum in another order, so a seed's run would depend on the number of cores.
        with seeded_global_random(rng), threadpool_limits(1):
            for _ in attempts(objective, coordinates):
                if self._converges(objective.sample(rng, 1), factor, coordinates, objective):
                    factor = min(factor * self.growth, _MOST_POPULATION)

    def _converges(
        self, start: Designs, factor: float, coordinates: Coordinates, objective: Objective
    ) -> bool:
        """Run one population, and say whether pycma ended it before the patience ran out."""
        space = coordinates.space
        # pycma sees each variable from 0. Its rules for stopping are absolute, so a real's range
        # becomes that of the test problems for which they were chosen.
        unit = np.where(space.is_real, (space.upper - space.lower) / _REAL_RANGE, 1)
        mean = (coordinates.points(start)[0] - space.lower) / unit
        with warnings.catch_warnings(action="ignore"):
            strategy = self._strategy(mean, space, factor)
        stall = Stall(self.patience or (math.inf if space.is_real.any() else _USUAL_PATIENCE))
        while True:
            with warnings.catch_warnings(action="ignore"):
                points = strategy.ask()
            designs = coordinates.designs(space.lower + unit * np.array(points)[:, : len(space)])
            costs, violations = objective.scores(designs)
            objective.log_generation(costs)
            scores = np.clip(merit(costs, violations), -1e300, 1e300)
            with warnings.catch_warnings(action="ignore"):  # of flat or infinite costs
                strategy.tell(points, scores.tolist())
                if strategy.stop():
                    return True
            if stall.has_lasted(scores.min()):
                return False

    def _strategy(self, mean: Designs, space: Space, factor: float) -> Any:
        import cma

        spans, is_whole = (
            np.where(space.is_real, _REAL_RANGE, space.upper - space.lower),
            ~space.is_real,
        )
        if len(mean) == 1:  # pycma needs two variables, so it gets one that means nothing
            mean, spans, is_whole = np.append(mean, 0), np.append(spans, 1), np.repeat(is_whole, 2)
        usual = _usual_population(len(mean), int(is_whole.sum()))
        options = {
            "integer_variables": np.flatnonzero(is_whole).tolist(),
            "bounds": [(-0.499 * is_whole).tolist(), (spans + 0.499 * is_whole).tolist()],
            "CMA_stds": (spans + 1.0 * is_whole).tolist(),
            "CMA_diagonal": self.diagonal or len(mean) > _MOST_CORRELATED,
            "maxstd_boundrange": max(self.step, 1 / 3),  # pycma's third would cap a larger step
            "popsize": int(np.clip(factor * usual, 4, _MOST_POPULATION)),
            "seed": np.nan,  # the global generator is seeded already
            "signals_filename": "",
            "verbose": -9,
        }
        return cma.CMAEvolutionStrategy(np.clip(mean, 0, spans).tolist(), self.step, options)


def _usual_population(variables: int, integers: int) -> float:
    """pycma's own choice."""
    if integers:
        return 6 + 3 * (np.log(variables) + np.log(integers))
    return 4 + 3 * np.log(variables)
