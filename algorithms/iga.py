"""The paper's integer genetic algorithm: MI-LXPM of Deep, Singh, Kansal and Mohan (2009).

The paper gives the population, elites and generations. The other defaults are assumptions,
listed in docs/optimizers.md.
"""

from itertools import count, islice
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..framework import OPTIMIZERS, Choice, Integer, Objective, Optimizer, Real, Tune
from ..framework.space import Space
from ..framework.support.arrays import Designs, Floats, Ints
from ..framework.support.ranking import penalised

# Deep et al. give real genes a Laplace scale of 0.15 and a power of 10, and integers 0.35 and 4.
# Real genes keep those ratios to the options, so that tuning moves both.
_REAL_SCALE = 0.15 / 0.35
_REAL_POWER = 10 / 4


@OPTIMIZERS.register("iga")
class IntegerGA(Optimizer):
    """The paper's integer GA: Laplace crossover, power mutation and elitism."""

    variable_kinds = (Integer, Real, Choice)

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
        bounds = objective.space.bounds_for(self.population - elites)
        for _ in islice(count(), self.generations):
            order = _best_first(penalised(costs, violations))
            children = self._breed(designs.take(order, 0), bounds, objective.space, rng)
            child_costs, child_violations = objective.scores(children)
            kept = order[:elites]
            designs = np.concatenate((designs.take(kept, 0), children))
            costs = np.concatenate((costs[kept], child_costs))
            violations = np.concatenate((violations[kept], child_violations))
            objective.log_generation(costs)

    def _breed(
        self, ranked: Designs, bounds: Floats, space: Space, rng: np.random.Generator
    ) -> Designs:
        """A child for each row of the bounds."""
        lower, upper, n, has_reals = bounds[0], bounds[1], bounds.shape[1], Real in space.columns
        crossed = round(self.crossover_fraction * n)
        # The population is in rank order, so a binary tournament is the lower of two positions.
        winners = np.minimum(*(rng.random((2, n + crossed)) * len(ranked)).astype(int))
        chosen = ranked.take(winners, 0).astype(float)
        parents, mates = chosen[:n], chosen[n:]
        genes = parents.copy()

        # Laplace crossover: y = x1 + beta |x1 - x2|.
        beta = rng.laplace(0, self.laplace_scale, mates.shape)
        if has_reals:
            beta[:, space.is_real] *= _REAL_SCALE
        genes[:crossed] += beta * np.abs(parents[:crossed] - mates)
        inside = np.minimum(np.maximum(genes, lower), upper)
        redraw, mutate, strength, direction, rounding = rng.random((5, *genes.shape))
        np.putmask(genes, genes != inside, parents + redraw * (inside - parents))

        # Power mutation: a share u^p of the way to one bound.
        is_mutant = mutate < self.mutant_gene_rate
        is_mutant[:crossed] = mutate[:crossed] < self.crossed_gene_rate
        mutants, power = is_mutant.ravel().nonzero()[0], self.mutation_power
        if has_reals:
            power = power * np.where(space.is_real[mutants % len(space)], _REAL_POWER, 1)
        bound = np.where(direction.take(mutants) < 0.5, lower.take(mutants), upper.take(mutants))
        before = genes.take(mutants)
        genes.put(mutants, before + strength.take(mutants) ** power * (bound - before))

        # A choice has no order, so it comes from either parent, and a mutation redraws it.
        if choices := list(space.choices):
            inherited = parents.copy()
            inherited[:crossed] = np.where(redraw[:crossed] < 0.5, parents[:crossed], mates)
            genes[:, choices] = np.where(is_mutant, space.sample(rng, n), inherited)[:, choices]

        # Truncation of whole numbers: floor or ceiling, with equal chance.
        floor = np.floor(genes)
        whole = floor + ((rounding >= 0.5) & (genes > floor))
        genes = np.where(space.is_real, genes, whole) if has_reals else whole
        return np.minimum(np.maximum(genes, lower), upper).astype(ranked.dtype)


def _best_first(scores: Floats) -> Ints:
    """Rank order, but with repeats of a score last: clones would otherwise fill the elite."""
    order = np.argsort(scores, kind="stable")
    ranked = scores[order]
    repeats = np.concatenate(([False], ranked[1:] == ranked[:-1]))
    return order[np.argsort(repeats, kind="stable")]
