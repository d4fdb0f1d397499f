"""What to say of a plan that breaks agency_budget or max_buses."""

import math

from ....framework.support.wording import count
from ....problems import Plan
from ....problems.operations.structure import caps_in

MORE_TIME = "One may exist: raise --time-limit."
ASK_EXACT = "-a exact says whether one exists, and the least that would do."


def caps_broken_by(plan: Plan) -> list[str]:
    """The names of the scenario's caps that the plan exceeds."""
    caps = caps_in(plan.scenario)
    over = {"agency_budget": (plan.agency_cost, 0), "max_buses": (0, plan.buses)}
    return [name for name, amounts in over.items() if caps.violation(*amounts)]


def shortfall(nearest: Plan, proven: bool, advice: str) -> str:
    """That no plan fits, and what would do. Unless `nearest` is `proven` so, `advice` follows."""
    given = nearest.scenario.parameters
    caps = {"agency_budget": given.agency_budget, "max_buses": given.max_buses}
    stated = " and ".join(f"{name}={value:.12g}" for name, value in caps.items() if value)
    budget = f"${math.ceil(round(nearest.agency_cost * 100, 3)) / 100:,.2f} a day"
    fleet = count(nearest.buses, "bus", "buses")
    what = f"{nearest.operation} with {nearest.dispatch} dispatch"
    if not proven:
        return (
            f"No plan of {what} was found within {stated}. The nearest needs {budget} and "
            f"{fleet}. {advice}"
        )
    too_many = "max_buses" in caps_broken_by(nearest)
    least = f"fleet that would do is {fleet}" if too_many else f"budget that would do is {budget}"
    return f"No plan of {what} fits {stated}. The least {least}."
