"""NSGA-II (Deb et al., 2002) from DEAP's own operators."""

from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Permutation, Real, Tune
from ...framework.space import Space
from ...framework.variables import KINDS
from ..distribution_indices import REAL_CROSSOVER_FACTOR, REAL_MUTATION_FACTOR
from .parts import Operator, by_kind, evaluated, own_generator, redraw, toolbox_for


@OPTIMIZERS.register("deap-nsga2")
class DeapNSGA2(Optimizer):
    """DEAP's NSGA-II, for several objectives: bounded SBX and polynomial mutation, for numbers."""

    multi_objective = True
    variable_kinds = tuple(KINDS)

    population: Annotated[int, Tune(12, 400)] = Field(default=100, ge=4, le=10_000, multiple_of=4)
    crossover_rate: Annotated[float, Tune(0.3, 1)] = Field(default=0.9, ge=0, le=1)
    crossover_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)
    mutated_genes: Annotated[float, Tune(0.3, 6, log=True)] = Field(default=1.0, gt=0)
    """How many genes a mutation picks, on average. One with two values is then flipped."""
    mutation_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        from deap import algorithms, tools

        toolbox = toolbox_for(objective)
        toolbox.register("mate", self._crossover(objective.space))
        toolbox.register("mutate", self._mutation(objective.space))

        def survivors(rivals: list[Any], genes: Any) -> list[Any]:
            designs = objective.space.nearest(np.array(genes))
            newcomers = evaluated(list(map(toolbox.individual, designs.tolist())), objective)
            return tools.selNSGA2(rivals + newcomers, self.population, nd="log")

        with own_generator(rng):
            population = survivors([], objective.sample(rng, self.population))
            while objective.remaining:
                parents = tools.selTournamentDCD(population, self.population)
                population = survivors(
                    population, algorithms.varAnd(parents, toolbox, self.crossover_rate, 1)
                )

    def _crossover(self, space: Space) -> Operator:
        from deap import tools

        sbx, eta = tools.cxSimulatedBinaryBounded, self.crossover_eta
        return by_kind(space, {
            Integer: lambda part: partial(sbx, eta=eta, **_bounds(part)),
            Real: lambda part: partial(sbx, eta=REAL_CROSSOVER_FACTOR * eta, **_bounds(part)),
            Choice: lambda part: partial(tools.cxUniform, indpb=0.5),
            Permutation: lambda part: tools.cxOrdered,
        })  # fmt: skip

    def _mutation(self, space: Space) -> Operator:
        from deap import tools

        rate, eta = min(self.mutated_genes / len(space), 1), self.mutation_eta
        return by_kind(space, {
            Integer: lambda part: _polynomial_or_flip(part, eta, rate),
            Real: lambda part: _polynomial_or_flip(part, REAL_MUTATION_FACTOR * eta, rate),
            Choice: lambda part: redraw(part, rate),
            Permutation: lambda part: tools.mutInversion,
        })  # fmt: skip


def _bounds(space: Space) -> dict[str, list[float]]:
    """For whole numbers, half a step wider, so that each has an equal stretch to round from."""
    margin = 0.5 * ~space.is_real
    return {"low": (space.lower - margin).tolist(), "up": (space.upper + margin).tolist()}


def _polynomial_or_flip(space: Space, eta: float, rate: float) -> Operator:
    from deap import tools

    bounds = _bounds(space)
    bits = np.flatnonzero((space.upper - space.lower == 1) & ~space.is_real).tolist()

    def mutate(genes: Any) -> Any:
        parent = list(genes)
        tools.mutPolynomialBounded(genes, eta=eta, indpb=rate, **bounds)
        for at in bits:  # most polynomial steps would round back to the same bit
            if genes[at] != parent[at]:
                genes[at] = bounds["low"][at] + bounds["up"][at] - parent[at]
        return (genes,)

    return mutate
