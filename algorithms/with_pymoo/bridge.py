"""pymoo's algorithms as mixbus optimizers."""

import inspect
import math
from abc import abstractmethod
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ...framework import InputError, Objective, Optimizer, Problem
from ...framework.problem import objective_count, space_of
from ...framework.space import Space
from ...framework.support.arrays import Designs, Floats
from ...framework.support.global_random import seeded_pymoo
from ...framework.support.ranking import merit
from ..coordinates import Coordinates
from ..restarts import Novelty, Stall, attempts
from .problems import Scores, Shape, as_pymoo_problem


class PymooOptimizer(Optimizer):
    """Subclass it to enter a pymoo algorithm under the same budget.

    Values that must be whole are rounded for evaluation, and a choice becomes a score for each
    label. An algorithm is restarted when a stopping rule
    of its own ends it, or when it has long proposed only designs that it has tried. One that
    cannot run on a problem is refused, with the reason.

    Args:
        **data: A value for any of the options that the subclass declares.

    Raises:
        ValueError: If an option is unknown or out of range.

    Example:
        >>> from pymoo.algorithms.soo.nonconvex.pso import PSO
        >>> from mixbus.algorithms import PymooOptimizer
        >>> from mixbus.framework import Integer, Real
        >>> class Swarm(PymooOptimizer):
        ...     variable_kinds = (Integer, Real)
        ...
        ...     def algorithm(self):
        ...         return PSO()
    """

    _redraws_choices: ClassVar[bool] = False

    @abstractmethod
    def algorithm(self) -> Any:
        """A new pymoo algorithm. Add an argument `objectives` to be told their number."""

    def algorithm_for(self, space: Space, objectives: int = 1) -> Any:
        """A new algorithm for these variables. Override it if its operators depend on them."""
        return _made(self.algorithm, objectives)

    def handles_objectives(self, number: int) -> bool:
        """An algorithm from `pymoo.algorithms.moo` takes several, as does `multi_objective`."""
        modules = (cls.__module__ for cls in type(self._any_algorithm(number)).__mro__)
        several = self.multi_objective or any(".algorithms.moo." in name for name in modules)
        return several == (number > 1)

    def check(self, problem: Problem, budget: int | None) -> None:
        super().check(problem, budget)
        space = self._coordinates(space_of(problem), objective_count(problem)).space
        if not len(space):
            return
        rng = np.random.default_rng(0)
        algorithm = _made(self.algorithm_for, objective_count(problem), space)
        refusal = f"pymoo's {type(algorithm).__name__} cannot run on {problem}"
        try:
            with seeded_pymoo(rng):
                shape = Shape(space, problem.constrained, objective_count(problem))
                started = _set_up(algorithm, partial(_zero_scores, shape.objectives), shape, rng)
                first = started.ask()
                if first is None:
                    raise InputError("It proposes no designs.")
                proposes_bits = np.asarray(first.get("X")).dtype == bool
        except Exception as error:
            raise InputError(f"{refusal}: {str(error) or type(error).__name__}") from error
        if proposes_bits and (space.lower.any() or (space.upper != 1).any() or space.is_real.any()):
            raise InputError(
                f"{refusal}: it proposes only 0 and 1, and the variables have other values."
            )

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        coordinates = self._coordinates(objective.space, objective.objectives)
        with seeded_pymoo(rng):
            for start in attempts(objective, coordinates):
                algorithm = _made(self.algorithm_for, objective.objectives, coordinates.space)
                _run_once(algorithm, self._stall(), objective, coordinates, start, rng)

    def _stall(self) -> Stall:
        """By default there is no limit, since a step of some algorithms is a single design."""
        return Stall(math.inf)

    def _any_algorithm(self, objectives: int) -> Any:
        """One that shows its class. Reference directions cannot be made for one objective."""
        try:
            return _made(self.algorithm, objectives)
        except Exception:
            if objectives > 1:
                raise
            return _made(self.algorithm, 2)

    def _coordinates(self, space: Space, objectives: int) -> Coordinates:
        knows_choices = self._redraws_choices or _needs_names(self._any_algorithm(objectives))
        return Coordinates(space, scores_choices=not knows_choices)


def _run_once(
    algorithm: Any,
    stall: Stall,
    objective: Objective,
    coordinates: Coordinates,
    start: Designs,
    rng: np.random.Generator,
) -> None:
    """Step the algorithm until it stops or stalls. `start` enters its first population."""
    space, best = coordinates.space, math.inf
    novelty = Novelty(objective, len(space))

    def scores(points: Designs) -> tuple[Floats, Floats]:
        nonlocal best
        designs = coordinates.designs(points)
        novelty.add(designs)
        costs, violations = objective.scores(designs)
        if objective.objectives == 1:
            best = min(best, merit(costs, violations).min())
        return costs, violations

    shape = Shape(space, objective.constrained, objective.objectives)
    algorithm = _set_up(algorithm, scores, shape, rng)
    while objective.remaining and algorithm.has_next():
        infills = algorithm.ask()
        if infills is not None:
            if not novelty.tried:
                _replace_first(infills, start, space)
            algorithm.evaluator.eval(algorithm.problem, infills, algorithm=algorithm)
        elif novelty.stale_steps:  # a small space has no new design left to offer
            break
        algorithm.tell(infills=infills)
        if stall.has_lasted(best) or novelty.has_run_out():
            break
    if not novelty.tried:
        raise InputError(f"{type(algorithm).__name__} proposed no design.")


def _made(method: Callable[..., Any], objectives: int, *arguments: Any) -> Any:
    """What a subclass's method gives. It is told the number of objectives if it asks for that."""
    asks = "objectives" in inspect.signature(method).parameters
    return method(*arguments, objectives=objectives) if asks else method(*arguments)


def _replace_first(infills: Any, designs: Designs, space: Space) -> None:
    members = infills if isinstance(infills, np.ndarray) else [infills]
    for member, design in zip(members, designs, strict=False):
        if isinstance(member.X, dict):
            member.X = dict(zip(space.names, space.written(design), strict=True))
        else:
            member.X = design.astype(member.X.dtype)


def _set_up(algorithm: Any, scores: Scores, shape: Shape, rng: np.random.Generator) -> Any:
    from pymoo.config import Config
    from pymoo.core.termination import NoTermination
    from pymoo.termination.default import DefaultTermination

    Config.warnings["not_compiled"] = False  # it would be printed on standard output
    algorithm = deepcopy(algorithm)  # operators that are default arguments are shared
    # pymoo's default rule is a budget of its own, where an algorithm's rule is part of its method.
    if algorithm.termination is None or isinstance(algorithm.termination, DefaultTermination):
        algorithm.termination = NoTermination()
    problem = as_pymoo_problem(scores, shape, _needs_names(algorithm))
    algorithm.setup(problem, seed=int(rng.integers(1, 2**31)))
    return algorithm


def _needs_names(algorithm: Any) -> bool:
    """Whether its designs are dictionaries."""
    from pymoo.core.mixed import MixedVariableSampling

    sampling = getattr(getattr(algorithm, "initialization", None), "sampling", None)
    classes = (cls.__name__ for cls in type(algorithm).__mro__)
    return isinstance(sampling, MixedVariableSampling) or "Optuna" in classes


def _zero_scores(objectives: int, X: Designs) -> tuple[Floats, Floats]:
    """Stands in for the problem while an algorithm is tried, so that no evaluation is free."""
    return np.zeros((len(X), objectives)), np.zeros(len(X))
