"""What to say of agency_budget and max_buses, and of a plan that breaks them."""

import math

from ....framework.support.wording import count, listed
from ....problems import Plan, Scenario
from ....problems.dispatch.rules import rule_caveats
from ....problems.operations.structure import caps_in

MORE_TIME = "One may exist: raise --time-limit."
ASK_EXACT = "-a exact says whether one exists, and the least that would do."


def caps_in_words(scenario: Scenario) -> str:
    """`a budget of $4,000 a day and a limit of 12 buses`; nothing if there are no caps."""
    budget, buses = scenario.parameters.agency_budget, scenario.parameters.max_buses
    caps = [f"a budget of ${budget:,.2f} a day".replace(".00 ", " ")] if budget else []
    if buses:
        caps.append(f"a limit of {count(buses, 'bus', 'buses')}")
    return listed(caps)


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
    caveats = rule_caveats(nearest.scenario, nearest.dispatch)
    return " ".join([f"No plan of {what} fits {stated}. The least {least}.", *caveats])
