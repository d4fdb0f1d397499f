"""Any library's minimiser of a function in a box, as an optimizer."""

import dis
import threading
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..framework import Choice, InputError, Integer, Objective, Optimizer, Problem, Real
from ..framework.control import DEFAULT_BUDGET
from ..framework.support.arrays import Designs, Floats, has_nan
from ..framework.support.global_random import seeded_global_random
from ..framework.support.ranking import merit
from .coordinates import Coordinates
from .restarts import Novelty, attempts

_MARGIN = 0.5 - 1e-9  # With it, the two end values of a whole number are as likely as the others.
_LEAST_PENALTY = 1e15  # Far larger values would be clipped by nevergrad, and so all tie.
_PENALTY_OVER_COSTS = 1e3
_PACE_KNOWN_FROM, _PACE_KNOWN_BY = 0.02, 0.2  # shares of a time limit
_NEAR_ENOUGH = 0.9  # of the evaluations that a search has planned for


class Minimizer(Optimizer):
    """Subclass it, and define `minimize`, to enter any optimizer that works on real points.

    Points are clipped to the bounds, and rounded where a variable is whole. A choice becomes a
    score for each label. An infeasible point costs more than any feasible one, and more the further
    it is from feasible. `random` and `np.random` are seeded. `minimize` is called again whenever it
    returns, proposes NaN or only repeats whole-numbered designs, until the run ends.

    Args:
        **data: A value for any of the options that the subclass declares.

    Raises:
        ValueError: If an option is unknown or out of range.

    Example:
        >>> from scipy.optimize import Bounds, dual_annealing
        >>> from mixbus.algorithms import Minimizer
        >>> class DualAnnealing(Minimizer):
        ...     def minimize(self, f, lower, upper, budget, rng):
        ...         dual_annealing(f, Bounds(lower, upper), maxfun=budget, rng=rng)
    """

    variable_kinds = (Integer, Real, Choice)

    @abstractmethod
    def minimize(
        self, f: Any, lower: Floats, upper: Floats, budget: int, rng: np.random.Generator
    ) -> object:
        """Minimise `f` once. What it returns is ignored, since the run keeps its best design.

        Args:
            f: Takes one point and gives a float, or rows of points and gives an array. It raises
                when the run has ended. `f.start` has a row for each point to begin from, if any.
            lower: Each coordinate's least value.
            upper: Each coordinate's greatest value, which is above its least.
            budget: The evaluations left. Asking for more does no harm.
            rng: The source of every seed and random number.
        """

    def check(self, problem: Problem, budget: int | None) -> None:
        """Also import what `minimize` does, which may take long or draw random numbers."""
        super().check(problem, budget)
        for step in dis.get_instructions(type(self).minimize):
            if step.opname == "IMPORT_NAME":
                with suppress(Exception):  # The run itself reports it.
                    import_module(step.argval)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        coordinates = Coordinates(objective.space)
        with seeded_global_random(rng):
            for start in attempts(objective, coordinates):
                attempt = _Attempt(objective, coordinates, start)
                self._make(attempt, objective, rng)
                if attempt.has_overrated_the_time:
                    self._make(_Attempt(objective, coordinates, start), objective, rng)

    def _make(self, attempt: "_Attempt", objective: Objective, rng: np.random.Generator) -> None:
        before, left = objective.evaluations, objective.remaining
        try:
            attempt.run(self, left, rng)
        except Exception:
            if objective.evaluations > before or left >= DEFAULT_BUDGET:
                raise
        # Some libraries refuse a budget that is less than one of their generations.
        if objective.evaluations == before and left < DEFAULT_BUDGET:
            attempt.run(self, DEFAULT_BUDGET, rng)
        if objective.evaluations == before and objective.remaining:
            raise InputError(f"{type(self).__name__}.minimize evaluated no point. Call f.")


class _Restart(BaseException):
    """Unwinds a search that has stalled. Not an Exception, so that libraries let it through."""


class _Attempt:
    """One call of `minimize`, and the function that it is given."""

    def __init__(self, objective: Objective, coordinates: Coordinates, start: Designs) -> None:
        self._objective, self._coordinates, self._start = objective, coordinates, start
        self._variables, self._penalty = len(coordinates.space), _LEAST_PENALTY
        # On reals a search may rightly end by repeating one point, as jSO's does.
        is_whole = not objective.space.is_real.any()
        self._novelty = Novelty(objective, self._variables) if is_whole else None
        self._raised: BaseException | None = None
        self._lock = threading.Lock()
        self._planned = objective.evaluations + objective.remaining
        self._may_replan = objective.spent < _PACE_KNOWN_FROM
        self.has_overrated_the_time = False
        """Whether it was ended because far fewer evaluations fit a time limit than it was told."""

    def run(self, minimizer: Minimizer, budget: int, rng: np.random.Generator) -> None:
        space, self._raised = self._coordinates.space, None
        margin = _MARGIN * ~space.is_real
        try:
            minimizer.minimize(
                self._function(), space.lower - margin, space.upper + margin, int(budget), rng
            )
        except (Exception, _Restart):
            if self._raised is None:
                raise
        # A library may swallow what `f` raised, or turn it into an error of its own.
        if self._raised is not None and not isinstance(self._raised, _Restart):
            raise self._raised

    def _function(self) -> Callable[[ArrayLike], Any]:
        """A plain function, which stays itself when a library copies its problem."""

        def f(points: ArrayLike) -> Any:
            if self._raised is not None:  # The library went on after an error.
                raise _Restart
            try:
                with self._lock:  # A library may call it from several threads.
                    return self._values(np.asarray(points, float))
            except BaseException as error:
                self._raised = error
                raise

        vars(f)["start"] = self._start.astype(float)
        return f

    def _values(self, points: Floats) -> float | Floats:
        rows = points if points.ndim > 1 else points.reshape(1, -1)
        if rows.ndim > 2 or rows.shape[1] != self._variables:
            raise InputError(
                f"f takes a point of {self._variables} values, or a row for each point, and not "
                f"the shape {points.shape}. If points are columns, transpose them."
            )
        if has_nan(rows) or (self._novelty and self._novelty.has_run_out()):
            raise _Restart
        if self._may_replan:
            self._check_the_pace()
        designs = self._coordinates.designs(rows)
        costs, violations = self._objective.scores(designs)
        if self._novelty:
            self._novelty.add(designs)
        if self._objective.constrained or np.count_nonzero(np.isinf(costs)):
            costs = self._finite_merit(costs, violations)
        return costs if points.ndim == 2 else costs.item()

    def _check_the_pace(self) -> None:
        """A schedule, such as a shrinking population, would be cut short. So begin again, once."""
        objective = self._objective
        if (spent := objective.spent) >= _PACE_KNOWN_FROM and objective.evaluations:
            self._may_replan = False
            fits = objective.evaluations + objective.remaining
            if (
                spent < _PACE_KNOWN_BY
                and objective.remaining
                and fits < _NEAR_ENOUGH * self._planned
            ):
                self.has_overrated_the_time = True
                raise _Restart

    def _finite_merit(self, costs: Floats, violations: Floats) -> Floats:
        largest = np.abs(costs).max(where=np.isfinite(costs) & (violations == 0), initial=0)
        self._penalty = max(self._penalty, _PENALTY_OVER_COSTS * min(float(largest), 1e290))
        finite = np.clip(costs, -self._penalty, self._penalty)
        return merit(finite, np.minimum(violations, np.finfo(float).max), self._penalty)
