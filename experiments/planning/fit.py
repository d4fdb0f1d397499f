"""What to say of a plan that breaks agency_budget or max_buses."""

import math

from ...framework.support.errors import count
from ...problems import Plan
from ...problems.operations.structure import caps_in


def caps_broken_by(plan: Plan) -> bool:
    """Whether the plan spends or owns more than its scenario allows."""
    return bool(caps_in(plan.scenario).violation(plan.agency_cost, plan.buses))


def shortfall(nearest: Plan, proven: bool) -> str:
    """That no plan fits, and what would do. `proven` says whether `nearest` needs the least."""
    given = nearest.scenario.parameters
    caps = {"agency_budget": given.agency_budget, "max_buses": given.max_buses}
    stated = " and ".join(f"{name}={value:.12g}" for name, value in caps.items() if value)
    budget, fleet = (
        f"${math.ceil(round(nearest.agency_cost * 100, 3)) / 100:,.2f} a day",
        count(nearest.buses, "bus", "buses"),
    )
    what = f"{nearest.operation} with {nearest.dispatch} dispatch"
    if not proven:
        return (
            f"No plan of {what} was found within {stated}, though one may exist. The nearest "
            f"needs {budget} and {fleet}."
        )
    too_many = nearest.buses > (given.max_buses or math.inf)
    least = f"fleet that would do is {fleet}" if too_many else f"budget that would do is {budget}"
    return f"No plan of {what} fits {stated}. The least {least}."
