"""scipy's differential evolution, given a whole population to evaluate at a time."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Tune
from ..framework.control import UNLIMITED
from ..framework.support.arrays import Floats
from .minimizer import Minimizer
from .restarts import Patience, Stall

Strategy = Literal["best1bin", "rand1bin", "randtobest1bin", "currenttobest1bin"]

_LEAST_POPULATION = 5  # scipy's


@OPTIMIZERS.register("scipy-de")
class ScipyDE(Minimizer):
    """scipy's differential evolution, in batches, and restarted when it converges or stalls."""

    strategy: Annotated[Strategy, Tune()] = "best1bin"
    population_factor: Annotated[int, Tune(1, 40, log=True)] = Field(default=15, ge=1, le=1_000)
    """The population, as a multiple of the variables."""
    crossover_rate: Annotated[float, Tune()] = Field(default=0.7, ge=0, le=1)
    weight: Annotated[float, Tune(0.1, 0.95)] = Field(default=0.5, gt=0, lt=1)
    """Each generation draws its weight from between this and twice this."""
    patience: Patience = 50

    def minimize(
        self, f: Any, lower: Floats, upper: Floats, budget: int, rng: np.random.Generator
    ) -> None:
        from scipy.optimize import differential_evolution

        stall, size = Stall(self.patience), self.population_factor * len(lower)
        population: Any = "latinhypercube"
        if len(f.start) or size > budget:  # Members past the budget only take memory.
            size = max(min(size, budget), _LEAST_POPULATION)
            population = rng.uniform(lower, upper, (size, len(lower)))
            population[: len(f.start)] = f.start[:size]
        with np.errstate(over="ignore", invalid="ignore"):  # in the spread of huge costs
            differential_evolution(
                lambda points: f(points.T),
                np.column_stack((lower, upper)),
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
                vectorized=True,
            )


OPTIMIZERS.allow_replacing("scipy-de")
