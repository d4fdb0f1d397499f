"""Finding the turning points by bisection, solving the operations anew at each step."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ...framework import InputError
from ...framework.exact.proof import GAP_LOG
from ...framework.plugins.registry import is_built_in
from ...problems import DISPATCH_RULES, OPERATIONS, SERVICES, Scenario
from ...problems.plans.caps import caps_in
from ..comparison.workers.ahead import WorkAhead
from ..comparison.workers.local import worker_count
from ..reporting.plan_views.words import kind_in_words
from .coarse_sizes import with_few_sizes
from .parameters import ScalableParameter, main_parameters
from .ranking import Ranking
from .sensitivity import NO_PLAN, Sensitivity, TurningPoint
from .winner import winning_plan

_PRECISION = 1.04  # Bisection ends when its two factors are within this ratio.
_MOST_SOLVES = 7  # that it takes to get there from a factor of 8
_MOST_CELLS_PROVEN = 24  # regions times periods
_GAP = 0.002  # at which a larger town's proofs end
_PATIENCE, _LEAST_PATIENCE = 30, 30.0  # A proof is given up after so many times its usual seconds.
_MOST_WORKERS = 4


class _Change(NamedTuple):
    """The last two fields of a `TurningPoint`, and how many towns were solved to find them."""

    factor: float | None
    becomes: str | None
    solves: int


class _Bisection(NamedTuple):
    """The search for a factor between 1 and `far` at which the service stops being `kind`."""

    parameter: ScalableParameter
    far: float
    kind: str
    winner: str
    """The operation that is best at a factor of 1."""
    operations: Sequence[str]
    dispatch: str
    seconds: float
    gap: float

    def run(self, most_solves: int = _MOST_SOLVES) -> _Change:
        """It raises `TimeoutError` if it needs more solves, or the clock ends a proof."""
        near, far, becomes, winner = 1.0, self.far, None, self.winner
        for solves in range(1, most_solves + 1):
            factor = math.sqrt(near * far) if becomes else far
            kind, winner = self._kind_and_winner(factor, winner)
            if kind != self.kind:
                far, becomes = factor, kind
            elif becomes:
                near = factor
            else:
                return _Change(None, None, solves)
            if max(far / near, near / far) <= _PRECISION:
                return _Change(far, becomes, solves)
        raise TimeoutError

    def _kind_and_winner(self, factor: float, likeliest: str) -> tuple[str, str]:
        try:
            town = self.parameter.scaled(factor)
            plan = winning_plan(
                town, self.operations, self.dispatch, self.seconds, self.gap, likeliest
            )
        except InputError:  # The scaled scenario may exceed a size limit.
            plan = None
        return (kind_in_words(plan.services), plan.operation) if plan else (NO_PLAN, likeliest)


class TurningPointSearch:
    """Two bisections for each main parameter, down and up.

    `seconds` is spent by an estimate of each proof's work, and not by the clock, so that the
    answer is the same however busy the machine is, and however many cores it has.
    """

    def __init__(self, found: Ranking, seconds: float) -> None:
        best, names, services = found.best, found.operations, found.services
        self._bisections, self._solves, self._is_rough = list[_Bisection](), 0, False
        self._ahead: WorkAhead | None = None
        if len(services) < 2:
            return
        scenario = with_few_sizes(found)
        gap = 0.0 if scenario.demand.size <= _MOST_CELLS_PROVEN else _GAP
        seconds_each = _usual_seconds(scenario)
        self._solves = int(seconds / seconds_each)
        self._is_rough = bool(gap) or scenario is not best.scenario
        self._bisections = [
            _Bisection(
                parameter,
                far,
                kind=kind_in_words(best.services),
                winner=best.operation,
                operations=_broadest(names) if best.dispatch in ("joint", "direct") else names,
                dispatch=best.dispatch,
                seconds=max(_PATIENCE * seconds_each, _LEAST_PATIENCE),
                gap=gap,
            )
            for parameter in main_parameters(scenario, services)
            for far in (1 / parameter.max_factor, parameter.max_factor)
        ]

    @contextmanager
    def on_other_cores(self) -> Iterator[None]:
        """Within the block, workers do some of the bisections before `run` comes to them."""
        registries = OPERATIONS, SERVICES, DISPATCH_RULES
        has_plugins = not all(is_built_in(cls) for each in registries for cls in each.values())
        # Otherwise `run` might never come to the last bisections, with which the workers begin.
        can_finish = self._solves >= _MOST_SOLVES * len(self._bisections)
        workers = min(worker_count(None) - 1, _MOST_WORKERS) * (can_finish and not has_plugins)
        with WorkAhead(_Bisection.run, self._bisections, workers) as self._ahead:
            yield

    def run(self) -> Sensitivity:
        """The turning points, as far as the solves reach."""
        points, unexamined, solves_left = [], [], self._solves
        for position, bisection in enumerate(self._bisections):
            parameter = bisection.parameter
            GAP_LOG.debug("%s (%d of %d)", parameter.meaning, position + 1, len(self._bisections))
            ready = self._ahead.finished(position) if self._ahead and solves_left else None
            try:
                change = ready or bisection.run(solves_left)
            except TimeoutError:
                solves_left = 0
                unexamined.append(parameter.meaning)
                continue
            solves_left -= change.solves
            points.append(TurningPoint(parameter, bisection.far, change.factor, change.becomes))
        return Sensitivity(tuple(points), tuple(dict.fromkeys(unexamined)), self._is_rough)


def _usual_seconds(scenario: Scenario) -> float:
    """Roughly how long ranking the operations takes on an ordinary computer."""
    cells = scenario.demand.size
    seconds = (0.05 + cells / 1_000 + (cells / 150) ** 2) * (3 if caps_in(scenario) else 1)
    if scenario.parameters.demand_sensitivity:  # Each way's riders take a search of their own.
        seconds += cells * (0.06 if scenario.parameters.model == "stochastic" else 0.015)
    return seconds


def _broadest(names: Sequence[str]) -> list[str]:
    """The operations that no other contains. Under joint dispatch, the rest cannot be cheaper."""
    classes = {name: OPERATIONS[name] for name in names}
    return [
        name
        for name, operation in classes.items()
        if not any(
            other.contains(operation) and not operation.contains(other)
            for other in classes.values()
        )
    ]
