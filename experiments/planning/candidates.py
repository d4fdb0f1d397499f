"""Solving each operation for a town."""

import math
from collections.abc import Sequence
from typing import Any

from ...algorithms.exact import Exact
from ...framework import BlockStructure, InputError, Result, solve
from ...framework.control import checked_seconds
from ...framework.exact.proof import Goal, Proof
from ...framework.objective import Progress
from ...framework.optimizer import make_optimizer
from ...framework.support.errors import Interrupted
from ...problems import DISPATCH_RULES, OPERATIONS, Operation, Scenario
from ...problems.dispatch.rules import Joint
from ...problems.fleets.fleets import Inapplicable
from ...problems.operations.structure import RegionBlocks
from .ranking import TIE, Ranking

TIME_LIMIT = 20.0
_BRISK = Goal(gap=0.002, gap_after=4.0, ceiling_after=1.0)
"""Without a time limit, a proof may end within 0.2% after 4 s, or after 1 s if it cannot win."""


class _WarmStartedExact(Exact):
    """`exact`, which starts from an `incumbent` plan, and may stop at a `goal` short of a proof."""

    incumbent: Any = None
    goal: Any = None

    def proof(self, structure: BlockStructure) -> Proof:
        start = None
        if self.incumbent is not None and isinstance(structure, RegionBlocks):
            start = structure.selection_of(self.incumbent)
        return Proof(structure, self.time_limit, self.goal, start)


class OperationSolver:
    """Solves a town's operations one at a time, each with the help of the plans found so far."""

    def __init__(
        self, scenario: Scenario, operations: Sequence[str], dispatch: str | None, seconds: float
    ) -> None:
        self.problems, self._left_out = provable_problems(scenario, operations, dispatch)
        self._seconds = seconds
        self.found = dict[Operation, Result]()

    def attempt(self, problem: Operation, goal: Goal | None) -> None:
        """Solve it. With a goal, the proof also ends once it cannot beat another's plan."""
        fitting = {other: result for other, result in self.found.items() if result.feasible}
        contained = [r for other, r in fitting.items() if problem.contains(type(other))]
        if not issubclass(DISPATCH_RULES[problem.dispatch], Joint):
            contained = []  # its rule would not choose their service
        optimizer = _WarmStartedExact(
            incumbent=min(contained, key=lambda r: r.cost).solution if contained else None,
            goal=goal and goal._replace(ceiling=self.least_cost_without(problem) + 2 * TIE),
        )
        try:
            self.found[problem] = solve(problem, optimizer, seed=0, time_limit=self._seconds)
        except Interrupted as interrupt:
            self.found[problem] = interrupt.found
            raise

    def least_cost_without(self, problem: Operation) -> float:
        """That of the other operations' plans so far; infinite if none fits the caps."""
        others = (result for other, result in self.found.items() if other is not problem)
        return min((result.cost for result in others if result.feasible), default=math.inf)

    def ranking(self, may_have_stopped: bool) -> Ranking:
        """Cheapest first. On a tie, the simpler operation comes first."""
        results = [self.found[problem] for problem in self.problems if problem in self.found]
        remaining = [result for result in results if result.feasible]
        ranked = list[Result]()
        while remaining:
            lowest = min(result.cost for result in remaining)
            ranked.append(next(result for result in remaining if result.cost - lowest < TIE))
            remaining.remove(ranked[-1])
        stopped = [
            result.solution.operation
            for result in ranked[1:]
            if not result.proven_optimal and (result.lower_bound or 0) > ranked[0].cost
        ]
        return Ranking(
            tuple(ranked),
            tuple(result for result in results if not result.feasible),
            stopped=tuple(stopped) if may_have_stopped else (),
            left_out=self._left_out,
        )


def compare_operations(
    scenario: Scenario,
    operations: Sequence[str],
    dispatch: str | None,
    time_limit: float | None,
    progress: Progress | None = None,
    winner_only: bool = False,
) -> Ranking:
    """Each operation's best plan. There are no results if none fits the caps.

    With `winner_only`, a proof ends as soon as it cannot beat an earlier one. Without a time limit
    it does so after a second, and a likely winner's ends once it is close.
    """
    seconds = checked_seconds(time_limit) or TIME_LIMIT
    solver = OperationSolver(scenario, operations, dispatch, seconds)
    goal = Goal() if winner_only else _BRISK if time_limit is None else None
    # Single fleets come first, since they are quick and give the others a start. Next come the
    # operations with most services, which are the likeliest to win.
    order = sorted(solver.problems, key=lambda p: (len(p.fleets) > 1, -len(p.services())))
    try:
        for problem in order:
            solver.attempt(problem, goal)
            if progress:
                progress(len(solver.found), len(order))
        # A second attempt may change the winner, and so put the earlier winner in doubt.
        retried = set[Operation]()
        while time_limit is None and (
            doubted := [p for p in _in_doubt(solver.found) if p not in retried]
        ):
            retried.add(doubted[0])
            solver.attempt(doubted[0], Goal())
    except KeyboardInterrupt:
        if not (so_far := solver.ranking(may_have_stopped=False)).results:
            raise KeyboardInterrupt from None
        raise Interrupted(so_far) from None
    return solver.ranking(may_have_stopped=goal is not None)


def provable_problems(
    scenario: Scenario, operations: Sequence[str], dispatch: str | None
) -> tuple[list[Operation], dict[str, str]]:
    """The problems, simplest first; and the operations that do not apply, each with the reason.

    It is an `InputError` if none applies, or if `exact` cannot take one of them.
    """
    problems, left_out = [], {}
    for name in sorted(operation_names(operations), key=complexity):
        try:
            problems.append(OPERATIONS[name](scenario, dispatch))
        except Inapplicable as reason:
            left_out[name] = str(reason)
    if left_out and not problems:
        raise Inapplicable(next(iter(left_out.values())))
    if not problems:
        raise InputError("Name at least one operation.")
    for problem in reversed(problems):
        make_optimizer("exact").check(problem, None)
    return problems, left_out


def complexity(name: str) -> tuple[int, int, int]:
    """An operation is simpler if it has fewer fleets, then fewer services, then less sharing."""
    fleets = OPERATIONS[name].fleet_services()
    return len(fleets), len(OPERATIONS[name].services()), sum(map(len, fleets))


def operation_names(operations: Sequence[str]) -> tuple[str, ...]:
    """The names in their registered spelling, without repeats. One name may be a plain string."""
    names = [operations] if isinstance(operations, str) else operations
    return tuple(dict.fromkeys(map(OPERATIONS.spelling, names)))


def _in_doubt(found: dict[Operation, Result]) -> list[Operation]:
    """The operations whose proofs stopped at the gap, with a bound below the best cost."""
    fitting = {problem: result for problem, result in found.items() if result.feasible}
    best = min(fitting.values(), key=lambda result: result.cost, default=None)
    if best is None:
        return []
    others = {p: r for p, r in fitting.items() if r is not best and r.repeatable}
    return [p for p, r in others.items() if (r.lower_bound or math.inf) < best.cost - TIE]
