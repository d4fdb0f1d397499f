"""pymoo's own GA, set up for small integer ranges."""

from typing import Annotated, Any

from pydantic import Field

from ...framework import OPTIMIZERS, Tune
from .bridge import PymooOptimizer


@OPTIMIZERS.register("pymoo-ga")
class PymooGA(PymooOptimizer):
    """pymoo's GA: simulated binary crossover and polynomial mutation, rounded."""

    population: Annotated[int, Tune(10, 400, log=True)] = Field(default=100, ge=2, le=10_000)
    crossover_rate: Annotated[float, Tune(0.3, 1)] = Field(default=0.9, ge=0, le=1)
    crossover_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)
    mutation_rate: Annotated[float, Tune(0.2, 1)] = Field(default=1.0, ge=0, le=1)
    mutation_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)
    """Low, because most of the small steps at pymoo's default would round back to the parent."""

    def algorithm(self) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return self.with_operators(GA)

    def with_operators(self, genetic_algorithm: Any) -> Any:
        """An instance of that pymoo class, with these options' operators."""
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.repair.rounding import RoundingRepair
        from pymoo.operators.sampling.rnd import IntegerRandomSampling

        from .mutation import PolynomialOrBitFlip

        # Integer operators would truncate, so that children drift downwards.
        rounded: dict[str, Any] = {"vtype": float, "repair": RoundingRepair()}
        etas: Any = self.crossover_eta, self.mutation_eta  # pymoo's hints ask for int
        settings: dict[str, Any] = {
            "sampling": IntegerRandomSampling(),
            "crossover": SBX(prob=self.crossover_rate, eta=etas[0], **rounded),
            "mutation": PolynomialOrBitFlip(prob=self.mutation_rate, eta=etas[1], **rounded),
        }
        algorithm = genetic_algorithm(
            pop_size=self.population, eliminate_duplicates=True, **settings
        )
        algorithm.mating.n_max_iterations = 5  # 100 tries at a new child stall in a small space
        return algorithm
