"""pymoo's algorithms as mixbus optimizers."""

from abc import abstractmethod
from typing import Any

import numpy as np

from ...framework import InputError, Objective, Optimizer
from ...framework.support.arrays import Floats, Ints
from ...framework.support.global_random import seeded_global_random
from .problems import as_pymoo_problem


class PymooOptimizer(Optimizer):
    """Subclass it to enter any single-objective pymoo algorithm under the same budget.

    Real-valued designs are rounded for evaluation. An algorithm that gives up early is restarted.
    """

    @abstractmethod
    def algorithm(self) -> Any:
        """A new pymoo algorithm."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        from pymoo.config import Config
        from pymoo.core.termination import NoTermination

        Config.warnings["not_compiled"] = False  # it would be printed on standard output
        free = objective.lower < objective.upper  # some operators divide by a variable's range
        if not free.any():
            objective(objective.lower)
            return

        def scores(X: Ints) -> tuple[Floats, Floats]:
            designs = np.tile(objective.lower, (len(X), 1))
            designs[:, free] = X
            return objective.scores(designs)

        problem = as_pymoo_problem(
            scores, objective.lower[free], objective.upper[free], objective.constrained
        )
        with seeded_global_random(rng):
            while objective.remaining:
                before, algorithm = objective.evaluations, self.algorithm()
                algorithm.setup(
                    problem, termination=NoTermination(), seed=int(rng.integers(1, 2**31))
                )
                while objective.remaining and algorithm.has_next():
                    infills = algorithm.ask()
                    if infills is None:  # a small space has no new design left to offer
                        break
                    algorithm.evaluator.eval(problem, infills, algorithm=algorithm)
                    algorithm.tell(infills=infills)
                if objective.evaluations == before:
                    raise InputError(f"{type(algorithm).__name__} proposed no design.")
