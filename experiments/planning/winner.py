"""Which services a town's best plan runs. That takes far less work than proving the plan."""

import math
from collections.abc import Sequence

from ...framework.exact.proof import Goal
from ...problems import DISPATCH_RULES, Operation, Plan, Scenario
from ...problems.dispatch.rules import Joint
from ...problems.fleets.matching import can_stand_in
from .candidates import OperationSolver
from .ranking import TIE


def winning_plan(
    scenario: Scenario,
    operations: Sequence[str],
    dispatch: str,
    seconds: float,
    gap: float = 0.0,
    likeliest: str | None = None,
) -> Plan | None:
    """A plan that runs the same services as the best one; None if none fits the caps.

    The leading operation needs only a good plan. It is for the others to prove that they cannot
    beat that plan, and one that does beat it takes the lead.

    Args:
        scenario: The town.
        operations: Registered names.
        dispatch: The rule for all of them.
        seconds: The most for each proof.
        gap: A proof may end once its bound is within this fraction of its best cost.
        likeliest: The operation to try first, such as the winner in a similar town.

    Raises:
        TimeoutError: If the clock ended a proof, so that the answer depends on the machine.
    """
    solver = OperationSolver(scenario, operations, dispatch, seconds)
    problems = sorted(solver.problems, key=lambda problem: problem.name != likeliest)
    settled = set[Operation]()  # those that cannot improve on the cheapest plan so far

    def attempt(problem: Operation, enough: float) -> None:
        solver.attempt(problem, Goal(gap, enough=enough))
        result = solver.found[problem]
        if not result.repeatable:
            raise TimeoutError
        if result.proven_optimal or not result.feasible or result.cost > enough:
            settled.add(problem)

    while True:
        ranking = solver.ranking(may_have_stopped=False)
        plan = ranking.best if ranking.results else None
        leader = next((p for p in problems if plan and p.name == plan.operation), None)
        if rival := next((p for p in problems if p not in settled and p is not leader), None):
            attempt(rival, enough=solver.least_cost_without(rival) - 2 * TIE)
        elif plan and leader and leader not in settled and _may_change(plan, leader, problems):
            attempt(leader, enough=-math.inf)
        else:
            return plan


def _may_change(plan: Plan, leader: Operation, problems: Sequence[Operation]) -> bool:
    """Whether a cheaper plan of the leader could run other services, though no rival has one.

    It could not, if this plan runs all the leader's services, and whatever does without one of
    them is also the plan of a rival.
    """
    rivals = [problem for problem in problems if problem is not leader]
    if not issubclass(DISPATCH_RULES[leader.dispatch], Joint):
        return True  # A rival's rule may not choose the same service.
    if set(plan.services) != set(leader.services()):
        return True
    for dropped in leader.services():
        fleets = (tuple(s for s in fleet if s != dropped) for fleet in leader.fleet_services())
        rest = tuple(fleet for fleet in fleets if fleet)
        if not any(can_stand_in(rival.fleet_services(), rest) for rival in rivals):
            return True
    return False
