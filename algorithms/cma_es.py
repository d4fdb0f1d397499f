"""pycma's CMA-ES, with its integer handling (Marty et al., 2024) and restarts as in IPOP."""

import warnings
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from threadpoolctl import threadpool_limits

from ..framework import OPTIMIZERS, Objective, Optimizer, Problem, Tune
from ..framework.support.arrays import Ints
from ..framework.support.global_random import seeded_global_random
from ..framework.support.ranking import merit

_MOST_POPULATION = 10_000
_MOST_CORRELATED = 1_000  # variables; a full matrix takes cubic time


@OPTIMIZERS.register("cma-es")
class CMAES(Optimizer):
    """pycma's CMA-ES for integers, restarted with a growing population."""

    population_factor: Annotated[float, Tune(0.5, 8, log=True)] = Field(default=1, ge=0.1, le=1000)
    """The first population, as a multiple of pycma's choice."""
    growth: Annotated[float, Tune(1, 3)] = Field(default=2, ge=1, le=10)
    """What each restart multiplies the population by."""
    step: Annotated[float, Tune(0.03, 0.33, log=True)] = Field(default=0.25, gt=0, le=1)
    """The first standard deviation, as a share of each variable's range."""
    diagonal: Annotated[bool, Tune()] = False
    """Learn no correlations, which is quicker. Past 1,000 variables it never does."""

    def check(self, problem: Problem, budget: int | None) -> None:
        super().check(problem, budget)
        import cma  # noqa: F401 (it takes a second or two, which the run's clock must not count)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        free, factor = objective.lower < objective.upper, self.population_factor
        if not free.any():
            objective(objective.lower)
        # Threads sum in another order, so a seed's run would depend on the number of cores.
        with seeded_global_random(rng), threadpool_limits(1):
            while objective.remaining:
                self._run_once(objective.sample(rng, 1)[0], factor, objective)
                factor = min(factor * self.growth, _MOST_POPULATION)

    def _run_once(self, x: Ints, factor: float, objective: Objective) -> None:
        free = np.flatnonzero(objective.lower < objective.upper)
        lower = objective.lower[free]
        spans = (objective.upper - objective.lower)[free]
        with warnings.catch_warnings(action="ignore"):
            strategy = self._strategy(x[free] - lower, spans, factor)
        while True:
            with warnings.catch_warnings(action="ignore"):
                points = strategy.ask()
            designs = np.tile(x, (len(points), 1))
            designs[:, free] = lower + np.clip(np.rint(points)[:, : len(free)], 0, spans)
            costs, violations = objective.scores(designs)
            objective.log_generation(costs)
            with warnings.catch_warnings(action="ignore"):  # of flat or infinite costs
                strategy.tell(points, np.clip(merit(costs, violations), -1e300, 1e300).tolist())
                if strategy.stop():
                    return

    def _strategy(self, mean: Ints, spans: Ints, factor: float) -> Any:
        import cma

        if len(mean) == 1:  # pycma needs two variables, so it gets one that means nothing
            mean, spans = np.append(mean, 0), np.append(spans, 1)
        usual = 6 + 6 * np.log(len(mean))  # pycma's own, when all variables are integers
        options = {
            "integer_variables": list(range(len(mean))),
            "bounds": [[-0.499] * len(mean), (spans + 0.499).tolist()],
            "CMA_stds": (spans + 1.0).tolist(),
            "CMA_diagonal": self.diagonal or len(mean) > _MOST_CORRELATED,
            "maxstd_boundrange": max(self.step, 1 / 3),  # pycma's third would cap a larger step
            "popsize": int(np.clip(factor * usual, 4, _MOST_POPULATION)),
            "seed": np.nan,  # the global generator is seeded already
            "signals_filename": "",
            "verbose": -9,
        }
        return cma.CMAEvolutionStrategy(mean.tolist(), self.step, options)
