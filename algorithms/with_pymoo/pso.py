"""pymoo's particle swarm, through the bridge."""

from typing import Annotated, Any

from pydantic import Field

from ...framework import OPTIMIZERS, Choice, Integer, Real, Tune
from ..restarts import Patience, Stall
from .bridge import PymooOptimizer


@OPTIMIZERS.register("pymoo-pso")
class PymooPSO(PymooOptimizer):
    """pymoo's particle swarm, which adapts its inertia and its two pulls as it goes."""

    variable_kinds = (Integer, Real, Choice)

    population: Annotated[int, Tune(8, 200, log=True)] = Field(default=25, ge=2, le=10_000)
    max_velocity: Annotated[float, Tune(0.02, 1, log=True)] = Field(default=0.2, gt=0, le=1)
    """As a share of each variable's range."""
    patience: Patience = 50

    def algorithm(self) -> Any:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        return PSO(self.population, max_velocity_rate=self.max_velocity)

    def _stall(self) -> Stall:
        return Stall(self.patience)


OPTIMIZERS.allow_replacing("pymoo-pso")
