"""pymoo's genetic operators, each applied to the kind of variable that it is for."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from pymoo.operators.mutation.pm import PM

from ...framework.space import Space
from ...framework.variables import Kind
from .problems import Shape, as_pymoo_problem


class Operators(NamedTuple):
    """These are arguments of pymoo's genetic algorithms."""

    sampling: Any
    crossover: Any
    mutation: Any


def for_space(by_kind: Mapping[Kind, Operators], space: Space) -> Operators:
    """The operators of the space's one kind, or else ones that pass each kind to its own."""
    first = by_kind[next(iter(space.columns))]
    if len(space.columns) == 1:
        return first
    parts = [
        (columns, as_pymoo_problem(None, Shape(space.part(columns))), by_kind[kind])
        for kind, columns in space.columns.items()
    ]
    for _, _, operators in parts:  # one gene of them all is picked, and not one of each kind
        operators.mutation.prob_var = min(1 / len(space), 0.5)

    class MixedSampling(Sampling):
        def _do(self, problem: Any, n_samples: int, *args: Any, **kwargs: Any) -> Any:
            return space.sample(kwargs["random_state"], n_samples)

    class MixedCrossover(Crossover):
        def _do(self, problem: Any, X: Any, *args: Any, **kwargs: Any) -> Any:
            children = X.copy()
            for columns, part, operators in parts:
                children[..., columns] = operators.crossover._do(part, X[..., columns], **kwargs)
            return space.nearest(children)

    class MixedMutation(Mutation):
        def _do(self, problem: Any, X: Any, *args: Any, **kwargs: Any) -> Any:
            mutants = X.astype(float)
            for columns, part, operators in parts:
                mutants[:, columns] = operators.mutation._do(part, X[:, columns], **kwargs)
            return space.nearest(mutants)

    crossover = MixedCrossover(2, 2, prob=first.crossover.prob.get(), vtype=float)
    return Operators(MixedSampling(), crossover, MixedMutation(prob=first.mutation.prob.get()))


class Redraw(Mutation):
    """As pymoo's `ChoiceRandomMutation`, but for designs that hold a choice's position."""

    def _do(self, problem: Any, X: Any, *args: Any, random_state: Any = None, **kwargs: Any) -> Any:
        is_picked = random_state.random(X.shape) < self.get_prob_var(problem)
        return np.where(is_picked, random_state.integers(problem.xu + 1, size=X.shape), X)


class PolynomialOrBitFlip(PM):
    """Polynomial mutation, except that a variable with two values is flipped when it is picked.

    Nearly every polynomial step from 0 or 1 would round back to where it began.
    """

    def _do(self, problem: Any, X: Any, *args: Any, random_state: Any = None, **kwargs: Any) -> Any:
        mutants = super()._do(problem, X, *args, random_state=random_state, **kwargs)
        bits = problem.xu - problem.xl == 1
        if bits.any():
            parents = X[:, bits]
            is_picked = random_state.random(parents.shape) < self.get_prob_var(problem)
            flipped = (problem.xl + problem.xu)[bits] - parents
            mutants[:, bits] = np.where(is_picked, flipped, parents)
        return mutants
