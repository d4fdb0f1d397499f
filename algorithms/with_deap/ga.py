"""A generational GA from DEAP's own operators."""

from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ...framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Permutation, Real, Tune
from ...framework.space import Space
from ...framework.variables import KINDS
from ..restarts import Patience, Stall
from .parts import Operator, by_kind, evaluated, own_generator, redraw, toolbox_for

_WIDEST_STEP = 0.1  # of a gene's range
_FINEST_REAL_STEP = 1e-4  # of its range too
_STEP_SCALES = 16
_BLEND = 0.5  # how far beyond its parents a real gene may lie, as a share of their distance


@OPTIMIZERS.register("deap-ga")
class DeapGA(Optimizer):
    """DEAP's GA: tournaments, uniform crossover, mutation by steps or redraws, and elitism."""

    variable_kinds = tuple(KINDS)

    population: Annotated[int, Tune(10, 400, log=True)] = Field(default=200, ge=2, le=100_000)
    elite_share: Annotated[float, Tune()] = Field(default=0.05, ge=0, le=0.5)
    tournament: Annotated[int, Tune(2, 10, log=True)] = Field(default=2, ge=1, le=1_000)
    crossover_rate: Annotated[float, Tune(0.3, 1)] = Field(default=0.9, ge=0, le=1)
    mutation_rate: Annotated[float, Tune(0.1, 1)] = Field(default=0.8, ge=0, le=1)
    mutated_genes: Annotated[float, Tune(0.3, 6, log=True)] = Field(default=1.5, gt=0)
    """How many genes a mutation picks, on average. A picked gene may keep its value."""
    step_rate: Annotated[float, Tune()] = Field(default=0.8, ge=0, le=1)
    """The share of mutations that move genes by small steps. The others redraw them."""
    patience: Patience = 50

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if self.crossover_rate == self.mutation_rate == 0:
            raise ValueError("crossover_rate and mutation_rate cannot both be 0")
        return self

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        toolbox = toolbox_for(objective)
        toolbox.register("mate", _crossover(objective.space))
        toolbox.register("mutate", self._mutation(objective.space, rng))
        with own_generator(rng):
            while objective.remaining:
                self._evolve(toolbox, objective, rng)

    def _evolve(self, toolbox: Any, objective: Objective, rng: np.random.Generator) -> None:
        """Evolve one population, until it has stalled."""
        from deap import algorithms, tools

        elites, stall = round(self.elite_share * self.population), Stall(self.patience)
        designs = objective.sample(rng, self.population).tolist()
        population = evaluated(list(map(toolbox.individual, designs)), objective)
        # Weighted values are minus the scores, and quicker to read.
        while not stall.has_lasted(-max(each.fitness.wvalues for each in population)[0]):
            parents = tools.selTournament(population, self.population - elites, self.tournament)
            children = algorithms.varAnd(parents, toolbox, self.crossover_rate, self.mutation_rate)
            changed = [child for child in children if not child.fitness.valid]
            evaluated(changed or children, objective)
            population = tools.selBest(population, elites) + children

    def _mutation(self, space: Space, rng: np.random.Generator) -> Operator:
        from deap import tools

        rate = min(self.mutated_genes / len(space), 1)
        step = by_kind(space, {
            Integer: lambda part: _gaussian_step(part, rate, rng),
            Real: lambda part: _gaussian_step(part, rate, rng),
            Choice: lambda part: redraw(part, rate),
            Permutation: lambda part: tools.mutInversion,
        })  # fmt: skip
        jump = by_kind(space, {
            Integer: lambda part: redraw(part, rate),
            Real: lambda part: _redraw_reals(part, rate, rng),
            Choice: lambda part: redraw(part, rate),
            Permutation: lambda part: partial(tools.mutShuffleIndexes, indpb=rate),
        })  # fmt: skip
        return lambda genes: jump(genes) if rng.random() >= self.step_rate else step(genes)


def _crossover(space: Space) -> Operator:
    from deap import tools

    uniform = partial(tools.cxUniform, indpb=0.5)
    return by_kind(space, {
        Integer: lambda part: uniform,
        Real: _blend,
        Choice: lambda part: uniform,
        Permutation: lambda part: tools.cxOrdered,
    })  # fmt: skip


def _blend(space: Space) -> Operator:
    from deap import tools

    lower, upper = space.lower.tolist(), space.upper.tolist()

    def mate(*pair: Any) -> Any:
        for genes in tools.cxBlend(*pair, alpha=_BLEND):
            genes[:] = map(min, map(max, genes, lower), upper)
        return pair

    return mate


def _gaussian_step(space: Space, rate: float, rng: np.random.Generator) -> Operator:
    """For genes that are all real, or all whole. The scale varies, to suit any range."""
    from deap import tools

    lower, upper, spans = space.lower.tolist(), space.upper.tolist(), space.upper - space.lower
    is_whole = Real not in space.columns
    finest = 1 if is_whole else _FINEST_REAL_STEP * spans
    widest = np.maximum(_WIDEST_STEP * spans, finest)
    scales = (finest * (widest / finest) ** np.linspace(0, 1, _STEP_SCALES)[:, np.newaxis]).tolist()

    def mutate(genes: Any) -> Any:
        tools.mutGaussian(genes, 0, scales[int(rng.random() * len(scales))], rate)
        for at in [at for at, gene in enumerate(genes) if type(gene) is float]:
            gene = round(genes[at]) if is_whole else genes[at]
            genes[at] = min(max(gene, lower[at]), upper[at])
        return (genes,)

    return mutate


def _redraw_reals(space: Space, rate: float, rng: np.random.Generator) -> Operator:
    def mutate(genes: Any) -> Any:
        for at in np.flatnonzero(rng.random(len(genes)) < rate).tolist():
            genes[at] = rng.uniform(space.lower[at], space.upper[at])
        return (genes,)

    return mutate
