"""What a plan says when its operation has an `evaluate` or a `violation` of its own."""

import math
from contextvars import ContextVar
from dataclasses import replace

from ...framework.evaluation import scores_of
from ...framework.problem import Problem
from ...framework.support.arrays import Ints
from ..plans.caps import caps_in
from ..plans.plan import Plan

# An overridden `evaluate` or `violation` may call `decode`, which must not call it in turn.
_is_scoring = ContextVar("is_scoring", default=False)


def with_overridden_scores(plan: Plan, operation: Problem, design: Ints) -> Plan:
    """The plan, with a warning wherever the operation scores its `design` (a row) otherwise."""
    if _is_scoring.get():
        return plan
    token = _is_scoring.set(True)
    try:
        cost, violation = (float(each.sum()) for each in scores_of(operation, design))
    finally:
        _is_scoring.reset(token)
    warnings = []
    if not math.isclose(cost, plan.total_cost, rel_tol=1e-9):
        difference = cost - plan.total_cost
        warnings.append(
            f"The evaluate() of {plan.operation} gives ${cost:,.2f} a day, and searches use that. "
            f"It is ${abs(difference):,.2f} {'more' if difference > 0 else 'less'} than this "
            f"plan's ${plan.total_cost:,.2f}, which has only the services' costs and the buses'."
        )
    if violation and not caps_in(plan.scenario):  # a broken cap has its own warning
        warnings.append(
            f"The plan is infeasible: {plan.operation} has a violation of {violation:g}."
        )
    return replace(plan, warnings=(*warnings, *plan.warnings))
