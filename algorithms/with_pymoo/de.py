"""pymoo's differential evolution, through the bridge."""

from typing import Annotated, Any

from pydantic import Field

from ...framework import OPTIMIZERS, Choice, Integer, Real, Tune
from ..restarts import Patience, Stall
from .bridge import PymooOptimizer


@OPTIMIZERS.register("pymoo-de")
class PymooDE(PymooOptimizer):
    """pymoo's differential evolution (rand/1/bin) with its mutation."""

    variable_kinds = (Integer, Real, Choice)

    population: Annotated[int, Tune(8, 200, log=True)] = Field(default=50, ge=4, le=10_000)
    crossover_rate: Annotated[float, Tune()] = Field(default=0.3, ge=0, le=1)
    weight: Annotated[float, Tune(0.1, 1)] = Field(default=0.5, gt=0, le=2)
    mutation_rate: float = Field(default=0.1, ge=0, le=1)
    """The share of trials that pymoo gives a polynomial mutation. The textbook's DE has none."""
    patience: Patience = 150
    """Its best improves in rare jumps, so a shorter wait throws good populations away."""

    def algorithm(self) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        return DE(
            pop_size=self.population,
            variant="DE/rand/1/bin",
            CR=self.crossover_rate,
            F=self.weight,
            prob_mut=self.mutation_rate,
        )

    def _stall(self) -> Stall:
        return Stall(self.patience)
