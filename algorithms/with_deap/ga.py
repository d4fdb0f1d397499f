"""A generational GA from DEAP's own operators."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...framework import OPTIMIZERS, Objective, Optimizer
from .parts import evaluated, own_generator, toolbox_for


@OPTIMIZERS.register("deap-ga")
class DeapGA(Optimizer):
    """DEAP's GA: tournaments, uniform crossover, uniform integer mutation and elitism."""

    population: int = Field(default=200, ge=2, le=100_000)
    elite_share: float = Field(default=0.05, ge=0, le=0.5)
    tournament: int = Field(default=2, ge=1, le=1_000)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.8, ge=0, le=1)
    mutated_genes: float = Field(default=1.5, gt=0)
    """How many genes a mutation redraws, on average."""

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if self.crossover_rate == self.mutation_rate == 0:
            raise ValueError("crossover_rate and mutation_rate cannot both be 0")
        return self

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        from deap import algorithms, tools

        toolbox = toolbox_for(objective)
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register(
            "mutate",
            tools.mutUniformInt,
            low=objective.lower.tolist(),
            up=objective.upper.tolist(),
            indpb=min(self.mutated_genes / len(objective.lower), 1),
        )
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
