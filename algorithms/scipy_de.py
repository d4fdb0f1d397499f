"""scipy's differential evolution, given a whole population to evaluate at a time."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Problem, Real, Tune
from ..framework.control import UNLIMITED
from ..framework.support.arrays import Designs, Floats
from ..framework.support.ranking import merit
from .coordinates import Coordinates
from .restarts import Patience, Stall

Strategy = Literal["best1bin", "rand1bin", "randtobest1bin", "currenttobest1bin"]

_LEAST_POPULATION = 5  # scipy's


@OPTIMIZERS.register("scipy-de")
class ScipyDE(Optimizer):
    """scipy's differential evolution, in batches, and restarted when it converges or stalls."""

    variable_kinds = (Integer, Real, Choice)

    strategy: Annotated[Strategy, Tune()] = "best1bin"
    population_factor: Annotated[int, Tune(1, 40, log=True)] = Field(default=15, ge=1, le=1_000)
    """The population, as a multiple of the variables."""
    crossover_rate: Annotated[float, Tune()] = Field(default=0.7, ge=0, le=1)
    weight: Annotated[float, Tune(0.1, 0.95)] = Field(default=0.5, gt=0, lt=1)
    """Each generation draws its weight from between this and twice this."""
    patience: Patience = 50

    def check(self, problem: Problem, budget: int | None) -> None:
        super().check(problem, budget)
        import scipy.optimize  # noqa: F401 (the run's clock must not count the import)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        coordinates = Coordinates(objective.space)
        if not len(coordinates.space):
            objective(objective.lower)
            return
        start = coordinates.points(objective.start)
        while objective.remaining:
            self._run_once(objective, coordinates, start, rng)
            start = start[:0]

    def _run_once(
        self,
        objective: Objective,
        coordinates: Coordinates,
        start: Designs,
        rng: np.random.Generator,
    ) -> None:
        from scipy.optimize import differential_evolution

        def scores(points: Floats) -> Floats:
            costs, violations = objective.scores(coordinates.designs(points.T))
            return merit(costs, violations)

        space, stall = coordinates.space, Stall(self.patience)
        size = max(self.population_factor * len(space), _LEAST_POPULATION)
        population: Any = "latinhypercube"
        if len(start) or size > objective.remaining:  # Members past the budget only take memory.
            population = space.sample(rng, max(min(size, objective.remaining), _LEAST_POPULATION))
            population[: len(start)] = start[: len(population)]
        with np.errstate(over="ignore", invalid="ignore"):  # in the spread of infeasible scores
            differential_evolution(
                scores,
                np.column_stack((space.lower, space.upper)),
                strategy=self.strategy,
                maxiter=UNLIMITED,
                popsize=self.population_factor,
                tol=0,
                mutation=(self.weight, 2 * self.weight),
                recombination=self.crossover_rate,
                rng=rng,
                callback=lambda intermediate_result: stall.has_lasted(intermediate_result.fun),
                polish=False,
                init=population,
                updating="deferred",
                integrality=~space.is_real,
                vectorized=True,
            )


OPTIMIZERS.allow_replacing("scipy-de")
