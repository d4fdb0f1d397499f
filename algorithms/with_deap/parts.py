"""What DEAP's algorithms need from us: individuals, their fitness, and a seeded generator."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np

from ...framework import Objective
from ...framework.support.ranking import merit

_deap_in_use = threading.Lock()


def toolbox_for(objective: Objective) -> Any:
    """A toolbox with `individual(genes)` and `clone`."""
    from deap import base

    class Fitness(base.Fitness):
        weights = (-1.0,) * objective.objectives  # pyright: ignore[reportAssignmentType]

    class Individual(list[int]):
        def __init__(self, genes: list[int]) -> None:
            super().__init__(genes)
            self.fitness = Fitness()

    def clone(parent: Individual) -> Individual:
        child = Individual(parent)  # DEAP's default, deepcopy, would take most of the run
        child.fitness.wvalues = parent.fitness.wvalues
        return child

    toolbox = base.Toolbox()
    toolbox.register("individual", lambda genes: Individual(genes))
    toolbox.register("clone", clone)
    return toolbox


def evaluated(individuals: list[Any], objective: Objective) -> list[Any]:
    """The individuals, with their fitness set. An infeasible one is worse on every objective."""
    costs, violations = objective.scores(np.array(individuals))
    scores = merit(costs.reshape(len(costs), -1), violations[:, np.newaxis])
    for individual, score in zip(individuals, np.clip(scores, -1e300, 1e300).tolist(), strict=True):
        individual.fitness.values = score
    return individuals


@contextmanager
def own_generator(rng: np.random.Generator) -> Iterator[None]:
    """Hand DEAP's operators a seeded generator in place of the `random` module.

    Seeding the module is not enough: other threads, such as a Dask worker's, draw from it too.
    """
    from deap import algorithms
    from deap.tools import crossover, emo, mutation, selection

    modules: Any = (algorithms, crossover, emo, mutation, selection)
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
