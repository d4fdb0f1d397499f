"""minionpy's compiled L-SHADE and jSO, two winners of the CEC competitions."""

import math
from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Problem, Tune
from ..framework.support.arrays import Floats
from ..framework.support.extras import import_extra
from .minimizer import Minimizer

_LEAST_POPULATION = 4
_MOST_VALUES = 10_000_000  # in a population, which is passed as Python's lists

Memory = Annotated[int, Tune(2, 30, log=True), Field(ge=2, le=10_000)]
"""How many generations' successful rates are remembered."""
ArchiveRatio = Annotated[float, Tune(0.2, 3), Field(ge=0, le=100)]
"""The size of the archive of replaced members, over that of the population."""


class AdaptiveDE(Minimizer):
    """The options that the two share, and the call of the library."""

    _class_name: ClassVar[str]

    memory: Memory
    archive_ratio: ArchiveRatio
    out_of_bounds: Annotated[Literal["reflect-random", "random", "clip"], Tune()] = "reflect-random"
    """minionpy lacks the papers' repair, halfway from the parent to the bound. This is nearest."""

    @abstractmethod
    def _population(self, variables: int) -> float:
        """The first population, which shrinks to four as the budget is spent."""

    def check(self, problem: Problem, budget: int | None) -> None:
        super().check(problem, budget)
        self._library()

    def minimize(
        self, f: Any, lower: Floats, upper: Floats, budget: int, rng: np.random.Generator
    ) -> None:
        size = min(self._population(len(lower)), budget, _MOST_VALUES / len(lower))
        options = {
            "population_size": max(int(size), _LEAST_POPULATION),
            "memory_size": self.memory,
            "archive_size_ratio": float(self.archive_ratio),
            "bound_strategy": self.out_of_bounds,
            "x_tol": -1.0,  # These two would end it before its budget.
            "f_tol": -1.0,
        }
        optimizer = getattr(self._library(), self._class_name)(
            lambda points: f(points).tolist(),
            list(zip(lower.tolist(), upper.tolist(), strict=True)),
            x0=f.start.tolist() or None,
            maxevals=budget,
            seed=int(rng.integers(2**31)),
            options=options,
        )
        try:
            optimizer.optimize()
        finally:
            vars(optimizer).clear()  # Its compiled part refers back to it, so it is never freed.

    def _library(self) -> Any:
        return import_extra("minionpy", "cec", needed_by=OPTIMIZERS.name_of(type(self)))


@OPTIMIZERS.register("lshade")
class LSHADE(AdaptiveDE):
    """minionpy's L-SHADE (Tanabe and Fukunaga, 2014)."""

    _class_name = "LSHADE"

    population_factor: Annotated[float, Tune(2, 40, log=True)] = Field(default=18, gt=0, le=1_000)
    """The first population, over the number of variables."""
    memory: Memory = 6
    archive_ratio: ArchiveRatio = 2.6

    def _population(self, variables: int) -> float:
        return self.population_factor * variables


@OPTIMIZERS.register("jso")
class JSO(AdaptiveDE):
    """minionpy's jSO (Brest, Maučec and Bošković, 2017)."""

    _class_name = "jSO"

    population_factor: Annotated[float, Tune(3, 50, log=True)] = Field(default=25, gt=0, le=1_000)
    """The first population is this times √n ln n, for n variables."""
    memory: Memory = 5
    archive_ratio: ArchiveRatio = 1

    def _population(self, variables: int) -> float:
        return self.population_factor * math.sqrt(variables) * math.log(variables)


OPTIMIZERS.allow_replacing("jso", "lshade")
