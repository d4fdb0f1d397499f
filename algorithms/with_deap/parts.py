"""What DEAP's algorithms need from us: individuals, their fitness, and a seeded generator."""

import random
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from ...framework import Objective
from ...framework.space import Space
from ...framework.support.ranking import merit
from ...framework.variables import Kind

Operator = Callable[..., Any]
"""Changes one list of genes, or two, in place. It returns them in a tuple."""

_deap_in_use = threading.Lock()


def toolbox_for(objective: Objective) -> Any:
    """A toolbox with `individual(genes)` and `clone`."""
    from deap import base

    class Fitness(base.Fitness):
        weights = (-1.0,) * objective.objectives  # pyright: ignore[reportAssignmentType]

    class Individual(list[float]):
        def __init__(self, genes: list[float]) -> None:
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


def by_kind(space: Space, makers: Mapping[Kind, Callable[[Space], Operator]]) -> Operator:
    """An operator that passes each kind of gene to the operator that is made for those genes."""
    is_fixed_real = space.is_real & (space.lower == space.upper)  # DEAP divides by their range
    varied = {kind: columns[~is_fixed_real[columns]] for kind, columns in space.columns.items()}
    parts = [
        (columns.tolist(), makers[kind](space.part(columns)))
        for kind, columns in varied.items()
        if len(columns)
    ]
    if parts and len(parts[0][0]) == len(space):
        return parts[0][1]

    def operator(*individuals: Any) -> Any:
        for columns, vary in parts:
            pieces = vary(*([genes[at] for at in columns] for genes in individuals))
            for genes, piece in zip(individuals, pieces, strict=True):
                for at, gene in zip(columns, piece, strict=True):
                    genes[at] = gene
        return individuals

    return operator


def redraw(space: Space, rate: float) -> Operator:
    """Draws whole numbers or choices anew, each with this chance."""
    from deap import tools

    return partial(
        tools.mutUniformInt, low=space.lower.tolist(), up=space.upper.tolist(), indpb=rate
    )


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
