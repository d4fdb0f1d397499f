"""A generational GA from DEAP's own operators."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..framework import OPTIMIZERS, Objective, Optimizer
from ..framework.support.ranking import merit

_deap_in_use = threading.Lock()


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
        from deap import algorithms, base, tools

        class Fitness(base.Fitness):
            weights = (-1.0,)  # pyright: ignore[reportAssignmentType]

        class Individual(list[int]):
            def __init__(self, genes: list[int]) -> None:
                super().__init__(genes)
                self.fitness = Fitness()

        def clone(parent: Individual) -> Individual:
            child = Individual(parent)  # DEAP's default, deepcopy, would take most of the run
            child.fitness.wvalues = parent.fitness.wvalues
            return child

        def evaluate(individuals: list[Individual]) -> None:
            scores = merit(*objective.scores(np.array(individuals))).tolist()
            for individual, score in zip(individuals, scores, strict=True):
                individual.fitness.values = (score,)

        toolbox: Any = base.Toolbox()
        toolbox.register("clone", clone)
        toolbox.register("mate", tools.cxUniform, indpb=0.5)
        toolbox.register(
            "mutate",
            tools.mutUniformInt,
            low=objective.lower.tolist(),
            up=objective.upper.tolist(),
            indpb=min(self.mutated_genes / len(objective.lower), 1),
        )
        elites = round(self.elite_share * self.population)
        with _own_generator(rng):
            population = list(map(Individual, objective.sample(rng, self.population).tolist()))
            evaluate(population)
            while objective.remaining:
                parents = tools.selTournament(population, self.population - elites, self.tournament)
                children = algorithms.varAnd(
                    parents, toolbox, self.crossover_rate, self.mutation_rate
                )
                evaluate([child for child in children if not child.fitness.valid] or children)
                population = tools.selBest(population, elites) + children


@contextmanager
def _own_generator(rng: np.random.Generator) -> Iterator[None]:
    """Hand DEAP's operators a seeded generator in place of the `random` module.

    Seeding the module is not enough: other threads, such as a Dask worker's, draw from it too.
    """
    from deap import algorithms
    from deap.tools import crossover, mutation, selection

    modules: Any = (algorithms, crossover, mutation, selection)
    seeded = random.Random(int(rng.integers(2**32)))
    generator = ModuleType("random")  # methods bound once are much quicker to look up
    vars(generator).update({n: getattr(seeded, n) for n in random.__all__ if hasattr(seeded, n)})
    with _deap_in_use:
        try:
            for module in modules:
                module.random = generator
            yield
        finally:
            for module in modules:
                module.random = random
