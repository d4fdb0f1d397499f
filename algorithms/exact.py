"""The optimizer that proves optima of problems with a block structure."""

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, BlockStructure, InputError, Objective, Optimizer, Problem
from ..framework.exact.proof import Goal, Proof


@OPTIMIZERS.register("exact")
class Exact(Optimizer):
    """Proves the optimum from the problem's block structure, with bounds and HiGHS."""

    proves = True

    time_limit: float = Field(default=60.0, gt=0)
    """Seconds, after which it returns its best solution and a lower bound."""
    gap: float = Field(default=0.0, ge=0, lt=1)
    """Stop once the best cost is proven to be within this fraction of the optimum."""
    cutoff: float | None = None
    """Stop once it is proven that no solution costs less than this."""

    def check(self, problem: Problem, budget: int | None) -> None:
        if problem.structure() is None:
            raise InputError(
                f"exact cannot prove {problem}: it needs the block structure that a bus operation "
                "has, unless that overrides evaluate or violation. Solve it with a heuristic such "
                "as 'shade', or with 'exhaustive' if it is small."
            )

    def proof(self, structure: BlockStructure) -> Proof:
        goal = Goal(self.gap, np.inf if self.cutoff is None else self.cutoff)
        return Proof(structure, self.time_limit, goal)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        proof = self.proof(objective.structure())
        try:
            best, lower_bound = proof.run()
        except KeyboardInterrupt:
            if proof.best:
                objective.submit(proof.best)
            if proof.bound > -np.inf:
                objective.certify(proof.bound)
            raise
        objective.submit(best)
        objective.certify(lower_bound)
