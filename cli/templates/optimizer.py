"""An optimizer for mixbus. Load it with --plugin, or list it under `plugins` in a study."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mixbus.framework import OPTIMIZERS, Objective, Optimizer, Tune


@OPTIMIZERS.register("my-optimizer")
class MyOptimizer(Optimizer):
    """Keeps the best of a design and its random mutants."""

    # An option, as in my-optimizer[mutants=50], and the range that `mixbus tune` tries.
    mutants: Annotated[int, Tune(2, 200, log=True)] = Field(default=20, ge=1)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        # The objective counts evaluations, keeps the best design, and ends the run.
        best = objective.sample(rng, 1)[0]
        while objective.remaining:
            fresh = objective.sample(rng, self.mutants)
            mutants = np.where(rng.random(fresh.shape) < 2 / len(best), fresh, best)
            designs = np.vstack([mutants, best])
            costs, violations = objective.scores(designs)
            best = designs[np.lexsort((costs, violations))[0]]
