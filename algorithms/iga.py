"""The paper's integer genetic algorithm: MI-LXPM of Deep, Singh, Kansal and Mohan (2009).

The paper gives the population, elites and generations. The other defaults are assumptions,
listed in docs/optimizers.md.
"""

from itertools import count, islice
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..framework import OPTIMIZERS, Objective, Optimizer, Tune
from ..framework.support.arrays import Floats, Ints
from ..framework.support.ranking import penalised


@OPTIMIZERS.register("iga")
class IntegerGA(Optimizer):
    """The paper's integer GA: Laplace crossover, power mutation and elitism."""

    population: Annotated[int, Tune(10, 400, log=True)] = Field(default=100, ge=2, le=100_000)
    elites: int | None = Field(default=None, ge=0)
    """By default a tenth of the population."""
    generations: int | None = Field(default=None, ge=0)
    """Stop after so many, even if budget remains."""
    crossover_fraction: Annotated[float, Tune(0.3, 1)] = Field(default=0.8, ge=0, le=1)
    laplace_scale: Annotated[float, Tune(0.05, 1, log=True)] = Field(default=0.35, gt=0)
    mutation_power: Annotated[float, Tune(1, 20, log=True)] = Field(default=4.0, gt=0)
    mutant_gene_rate: Annotated[float, Tune(0.005, 0.5, log=True)] = Field(default=0.3, ge=0, le=1)
    """The share of genes mutated in children that are not crossed."""
    crossed_gene_rate: Annotated[float, Tune(0.001, 0.2, log=True)] = Field(
        default=0.05, ge=0, le=1
    )

    @model_validator(mode="after")
    def _leave_room_for_children(self) -> Self:
        if self._elite_count >= self.population:
            raise ValueError(f"elites ({self.elites}) must be below population ({self.population})")
        return self

    @property
    def _elite_count(self) -> int:
        return max(self.population // 10, 1) if self.elites is None else self.elites

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        elites = self._elite_count
        designs = objective.sample(rng, self.population)
        costs, violations = objective.scores(designs)
        objective.log_generation(costs)
        for _ in islice(count(), self.generations):
            order = _best_first(penalised(costs, violations))
            children = self._breed(designs[order], self.population - elites, objective, rng)
            child_costs, child_violations = objective.scores(children)
            kept = order[:elites]
            designs = np.concatenate((designs[kept], children))
            costs = np.concatenate((costs[kept], child_costs))
            violations = np.concatenate((violations[kept], child_violations))
            objective.log_generation(costs)

    def _breed(self, ranked: Ints, n: int, objective: Objective, rng: np.random.Generator) -> Ints:
        lower, upper = objective.lower, objective.upper
        crossed = round(self.crossover_fraction * n)
        # The population is in rank order, so a binary tournament is the lower of two positions.
        winners = np.minimum(*(rng.random((2, n + crossed)) * len(ranked)).astype(int))
        parents, mates = ranked[winners[:n]], ranked[winners[n:]]
        genes = parents.astype(float)

        # Laplace crossover: y = x1 + beta |x1 - x2|.
        beta = rng.laplace(0, self.laplace_scale, mates.shape)
        genes[:crossed] += beta * np.abs(parents[:crossed] - mates)
        inside = np.minimum(np.maximum(genes, lower), upper)
        redraw, mutate, strength, direction, rounding = rng.random((5, *genes.shape))
        genes = np.where(genes == inside, genes, parents + redraw * (inside - parents))

        # Power mutation: a share u^p of the way to one bound.
        rates = np.where(np.arange(n) < crossed, self.crossed_gene_rate, self.mutant_gene_rate)
        mutants = (mutate < rates[:, np.newaxis]).nonzero()
        bound = np.where(direction[mutants] < 0.5, lower[mutants[1]], upper[mutants[1]])
        genes[mutants] += strength[mutants] ** self.mutation_power * (bound - genes[mutants])

        # Truncation: floor or ceiling, with equal chance.
        whole = np.where(rounding < 0.5, np.floor(genes), np.ceil(genes)).astype(np.int64)
        return np.minimum(np.maximum(whole, lower), upper)


def _best_first(scores: Floats) -> Ints:
    """Rank order, but with repeats of a score last: clones would otherwise fill the elite."""
    order = np.argsort(scores, kind="stable")
    ranked = scores[order]
    repeats = np.concatenate(([False], ranked[1:] == ranked[:-1]))
    return order[np.argsort(repeats, kind="stable")]
