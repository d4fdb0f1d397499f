"""pymoo's NSGA-II, with the operators of its GA."""

from typing import Any

from ...framework import OPTIMIZERS
from .ga import GeneticAlgorithm


@OPTIMIZERS.register("pymoo-nsga2")
class PymooNSGA2(GeneticAlgorithm):
    """pymoo's NSGA-II, for several objectives, with the operators of pymoo-ga."""

    def _class(self) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2
