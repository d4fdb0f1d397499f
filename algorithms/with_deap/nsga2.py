"""NSGA-II (Deb et al., 2002) from DEAP's own operators."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...framework import OPTIMIZERS, Objective, Optimizer, Tune
from .parts import evaluated, own_generator, toolbox_for


@OPTIMIZERS.register("deap-nsga2")
class DeapNSGA2(Optimizer):
    """DEAP's NSGA-II, for several objectives: bounded SBX and polynomial mutation, rounded."""

    multi_objective = True

    population: Annotated[int, Tune(12, 400)] = Field(default=100, ge=4, le=10_000, multiple_of=4)
    crossover_rate: Annotated[float, Tune(0.3, 1)] = Field(default=0.9, ge=0, le=1)
    crossover_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)
    mutated_genes: Annotated[float, Tune(0.3, 6, log=True)] = Field(default=1.0, gt=0)
    """How many genes a mutation picks, on average. One with two values is then flipped."""
    mutation_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        from deap import algorithms, tools

        toolbox = toolbox_for(objective)
        # Half a step beyond each bound, so that every value has an equal stretch to round from.
        bounds = {"low": (objective.lower - 0.5).tolist(), "up": (objective.upper + 0.5).tolist()}
        rate = min(self.mutated_genes / len(objective.lower), 1)
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=self.crossover_eta, **bounds)
        bits = np.flatnonzero(objective.upper - objective.lower == 1).tolist()

        def mutate(genes: Any) -> Any:
            parent = list(genes)
            tools.mutPolynomialBounded(genes, eta=self.mutation_eta, indpb=rate, **bounds)
            for at in bits:  # most polynomial steps would round back to the same bit
                if genes[at] != parent[at]:
                    genes[at] = bounds["low"][at] + bounds["up"][at] - parent[at]
            return (genes,)

        toolbox.register("mutate", mutate)

        def survivors(rivals: list[Any], genes: Any) -> list[Any]:
            designs = np.clip(np.rint(genes), objective.lower, objective.upper).astype(np.int64)
            newcomers = evaluated(list(map(toolbox.individual, designs.tolist())), objective)
            return tools.selNSGA2(rivals + newcomers, self.population, nd="log")

        with own_generator(rng):
            population = survivors([], objective.sample(rng, self.population))
            while objective.remaining:
                parents = tools.selTournamentDCD(population, self.population)
                population = survivors(
                    population, algorithms.varAnd(parents, toolbox, self.crossover_rate, 1)
                )
