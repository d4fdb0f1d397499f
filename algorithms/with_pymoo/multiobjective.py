"""pymoo's algorithms for several objectives, with the operators of its GA."""

import math
from itertools import count
from typing import Annotated, Any

from pydantic import Field

from ...framework import OPTIMIZERS, Tune
from ...framework.support.arrays import Floats
from .ga import GeneticAlgorithm


@OPTIMIZERS.register("pymoo-nsga2")
class PymooNSGA2(GeneticAlgorithm):
    """pymoo's NSGA-II, for several objectives, with the operators of pymoo-ga."""

    def _with(self, operators: dict[str, Any], objectives: int) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(self.population, eliminate_duplicates=True, **operators)


@OPTIMIZERS.register("pymoo-nsga3")
class PymooNSGA3(GeneticAlgorithm):
    """pymoo's NSGA-III, with Das and Dennis's reference directions."""

    def _with(self, operators: dict[str, Any], objectives: int) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3

        directions = _directions(objectives, self.population)
        return NSGA3(directions, max(self.population, len(directions)), **operators)


@OPTIMIZERS.register("pymoo-moead")
class PymooMOEAD(GeneticAlgorithm):
    """pymoo's MOEA/D, with a member for each reference direction. It takes no constraints."""

    neighbours: Annotated[int, Tune(5, 40, log=True)] = Field(default=20, ge=2, le=10_000)

    def _with(self, operators: dict[str, Any], objectives: int) -> Any:
        from pymoo.algorithms.moo.moead import MOEAD

        return MOEAD(_directions(objectives, self.population), self.neighbours, **operators)


@OPTIMIZERS.register("pymoo-sms-emoa")
class PymooSMSEMOA(GeneticAlgorithm):
    """pymoo's SMS-EMOA, which keeps the members that add most to the hypervolume."""

    def _with(self, operators: dict[str, Any], objectives: int) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(self.population, **operators)


def _directions(objectives: int, most: int) -> Floats:
    """The finest even grid of at most so many directions, but at least one for each objective."""
    from pymoo.util.ref_dirs import get_reference_directions

    # A grid of p parts has C(p + m - 1, p) directions, for m objectives.
    parts = next(p for p in count(1) if math.comb(p + objectives, p + 1) > most)
    return get_reference_directions("das-dennis", objectives, n_partitions=parts)


OPTIMIZERS.allow_replacing("pymoo-nsga3", "pymoo-moead", "pymoo-sms-emoa")
