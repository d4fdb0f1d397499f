"""A mutation for pymoo's GA that suits whole numbers and bits alike."""

from typing import Any

import numpy as np
from pymoo.operators.mutation.pm import PM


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
