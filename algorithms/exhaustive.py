"""Complete enumeration, a chunk at a time."""

import numpy as np
from pydantic import Field

from ..framework import (
    OPTIMIZERS,
    Choice,
    InputError,
    Integer,
    Objective,
    Optimizer,
    Permutation,
    Problem,
)
from ..framework.problem import describe_size

_CHUNK = 16_384


@OPTIMIZERS.register("exhaustive")
class Exhaustive(Optimizer):
    """Evaluates every design, which proves the optimum of a small space."""

    proves = True
    variable_kinds = (Integer, Choice, Permutation)

    max_designs: int = Field(default=500_000_000, ge=1, le=2**62)
    """The largest space that it will start on; this many take a few minutes."""

    def check(self, problem: Problem, budget: int | None) -> None:
        limits = {
            "the budget": budget,
            "its max_designs option": self.max_designs,
            f"what {problem} allows": problem.max_evaluations,
        }
        for what, limit in limits.items():
            if limit is not None and problem.size > limit:
                other = "'exact'" if problem.groups else "a heuristic such as 'annealing'"
                raise InputError(
                    f"exhaustive cannot finish: there are {describe_size(problem.size)} designs, "
                    f"more than {what} ({limit:,}). Use {other}."
                )

    def handles_objectives(self, number: int) -> bool:
        return True

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        size = int(objective.space.size)
        for first in range(0, size, _CHUNK):
            objective(objective.space.numbered(first, min(first + _CHUNK, size)))
        objective.certify()
