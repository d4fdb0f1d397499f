"""Uniform sampling: the floor that any optimizer should beat."""

import numpy as np

from ..framework import OPTIMIZERS, Objective, Optimizer
from ..framework.variables import KINDS


@OPTIMIZERS.register("random")
class RandomSearch(Optimizer):
    """Uniform random sampling, with replacement."""

    variable_kinds = tuple(KINDS)

    def handles_objectives(self, number: int) -> bool:
        return True

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        batch = max(50_000 // len(objective.lower), 1)
        while objective.remaining:
            objective(objective.sample(rng, min(batch, objective.remaining)))
