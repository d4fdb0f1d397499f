"""A generational GA from DEAP's own operators."""

from collections.abc import Callable
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ...framework import OPTIMIZERS, Objective, Optimizer, Tune
from .parts import evaluated, own_generator, toolbox_for

_WIDEST_STEP = 0.1  # of a gene's range


@OPTIMIZERS.register("deap-ga")
class DeapGA(Optimizer):
    """DEAP's GA: tournaments, uniform crossover, mutation by steps or redraws, and elitism."""

    population: Annotated[int, Tune(10, 400, log=True)] = Field(default=200, ge=2, le=100_000)
    elite_share: Annotated[float, Tune()] = Field(default=0.05, ge=0, le=0.5)
    tournament: Annotated[int, Tune(2, 10, log=True)] = Field(default=2, ge=1, le=1_000)
    crossover_rate: Annotated[float, Tune(0.3, 1)] = Field(default=0.9, ge=0, le=1)
    mutation_rate: Annotated[float, Tune(0.1, 1)] = Field(default=0.8, ge=0, le=1)
    mutated_genes: Annotated[float, Tune(0.3, 6, log=True)] = Field(default=1.5, gt=0)
    """How many genes a mutation picks, on average. A picked gene may keep its value."""
    step_rate: Annotated[float, Tune()] = Field(default=0.8, ge=0, le=1)
    """The share of mutations that move genes by small steps. The others redraw them."""

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if self.crossover_rate == self.mutation_rate == 0:
            raise ValueError("crossover_rate and mutation_rate cannot both be 0")
        return self

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        from deap import algorithms, tools

        toolbox = toolbox_for(objective)
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register("mutate", self._mutation(objective, rng))
        elites = round(self.elite_share * self.population)
        with own_generator(rng):
            designs = objective.sample(rng, self.population).tolist()
            population = evaluated(list(map(toolbox.individual, designs)), objective)
            while objective.remaining:
                parents = tools.selTournament(population, self.population - elites, self.tournament)
                children = algorithms.varAnd(
                    parents, toolbox, self.crossover_rate, self.mutation_rate
                )
                changed = [child for child in children if not child.fitness.valid]
                evaluated(changed or children, objective)
                population = tools.selBest(population, elites) + children

    def _mutation(self, objective: Objective, rng: np.random.Generator) -> Callable[[Any], Any]:
        """A step is Gaussian and rounded. Its scale varies from 1 up, to suit any range."""
        from deap import tools

        lower, upper = objective.lower.tolist(), objective.upper.tolist()
        rate = min(self.mutated_genes / len(lower), 1)
        widest = np.maximum(_WIDEST_STEP * (objective.upper - objective.lower), 1)
        scales = (widest ** np.linspace(0, 1, 16)[:, np.newaxis]).tolist()

        def mutate(genes: Any) -> Any:
            if rng.random() >= self.step_rate:
                return tools.mutUniformInt(genes, lower, upper, rate)
            tools.mutGaussian(genes, 0, scales[int(rng.random() * len(scales))], rate)
            for at in [at for at, gene in enumerate(genes) if type(gene) is float]:
                genes[at] = min(max(round(genes[at]), lower[at]), upper[at])
            return (genes,)

        return mutate
