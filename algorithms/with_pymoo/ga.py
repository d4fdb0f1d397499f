"""pymoo's own GA, with its operators for each kind of variable."""

from abc import abstractmethod
from typing import Annotated, Any

from pydantic import Field

from ...framework import OPTIMIZERS, Choice, Integer, Permutation, Real, Tune
from ...framework.space import Space
from ...framework.variables import KINDS, Kind
from ..distribution_indices import REAL_CROSSOVER_FACTOR, REAL_MUTATION_FACTOR
from ..restarts import Patience, Stall
from .bridge import PymooOptimizer


class GeneticAlgorithm(PymooOptimizer):
    """The options and operators that pymoo's genetic algorithms share."""

    variable_kinds = tuple(KINDS)
    _redraws_choices = True

    population: Annotated[int, Tune(10, 400, log=True)] = Field(default=100, ge=2, le=10_000)
    crossover_rate: Annotated[float, Tune(0.3, 1)] = Field(default=0.9, ge=0, le=1)
    crossover_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)
    mutation_rate: Annotated[float, Tune(0.2, 1)] = Field(default=1.0, ge=0, le=1)
    mutation_eta: Annotated[float, Tune(0.5, 30, log=True)] = Field(default=3.0, gt=0)
    """Low, because most of the small steps at pymoo's default would round back to the parent."""

    def algorithm(self) -> Any:
        return self.algorithm_for(Space.of(Integer(0, 1)), objectives=2)

    def algorithm_for(self, space: Space, objectives: int = 1) -> Any:
        from .operators import for_space

        operators = for_space(self._operators(), space)._asdict()
        algorithm = self._with(operators, objectives)
        algorithm.mating.n_max_iterations = 5  # 100 tries at a new child stall in a small space
        return algorithm

    @abstractmethod
    def _with(self, operators: dict[str, Any], objectives: int) -> Any:
        """pymoo's algorithm, with this sampling, crossover and mutation."""

    def _operators(self) -> dict[Kind, Any]:
        from pymoo.operators.crossover.ox import OrderCrossover
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.crossover.ux import UX
        from pymoo.operators.mutation.inversion import InversionMutation
        from pymoo.operators.mutation.pm import PM
        from pymoo.operators.repair.rounding import RoundingRepair
        from pymoo.operators.sampling import rnd

        from .operators import Operators, PolynomialOrBitFlip, Redraw

        crossing, mutating = self.crossover_rate, self.mutation_rate
        etas: Any = self.crossover_eta, self.mutation_eta  # pymoo's hints ask for int
        # Integer operators would truncate, so that children drift downwards.
        rounded: dict[str, Any] = {"vtype": float, "repair": RoundingRepair()}
        return {
            Integer: Operators(
                rnd.IntegerRandomSampling(),
                SBX(prob=crossing, eta=etas[0], **rounded),
                PolynomialOrBitFlip(prob=mutating, eta=etas[1], **rounded),
            ),
            Real: Operators(
                rnd.FloatRandomSampling(),
                SBX(prob=crossing, eta=REAL_CROSSOVER_FACTOR * etas[0]),
                PM(prob=mutating, eta=REAL_MUTATION_FACTOR * etas[1]),
            ),
            Choice: Operators(rnd.IntegerRandomSampling(), UX(prob=crossing), Redraw(mutating)),
            Permutation: Operators(
                rnd.PermutationRandomSampling(),
                OrderCrossover(prob=crossing),
                InversionMutation(prob=mutating**0.5),  # it draws against this twice
            ),
        }


@OPTIMIZERS.register("pymoo-ga")
class PymooGA(GeneticAlgorithm):
    """pymoo's GA: simulated binary crossover and polynomial mutation, for numbers."""

    patience: Patience = 50

    def _with(self, operators: dict[str, Any], objectives: int) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        from .on_arrays import ArrayMating, ArraySurvival

        mating = ArrayMating(operators["crossover"], operators["mutation"])
        return GA(self.population, mating=mating, survival=ArraySurvival(), **operators)

    def _stall(self) -> Stall:
        return Stall(self.patience)
