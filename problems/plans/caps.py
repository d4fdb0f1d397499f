"""A scenario's agency_budget and max_buses, and whether a plan keeps within them."""

import math

from ...framework.exact.caps import Caps
from ..scenario.scenario import Scenario
from .plan import Plan

_ROUNDING = 1e-5  # Costs are rounded, yet a plan must fit a budget of exactly its own cost.


def caps_in(scenario: Scenario) -> Caps:
    """The scenario's agency_budget and max_buses."""
    given = scenario.parameters
    return Caps((given.agency_budget or math.inf) + _ROUNDING, given.max_buses or math.inf)


def caps_broken_by(plan: Plan) -> list[str]:
    """The names of the scenario's caps that the plan exceeds."""
    if not (caps := caps_in(plan.scenario)):
        return []
    over = {"agency_budget": (plan.agency_cost, 0), "max_buses": (0, plan.buses)}
    return [name for name, amounts in over.items() if caps.violation(*amounts)]


def cap_warnings(plan: Plan) -> list[str]:
    """A sentence for each cap that the plan exceeds."""
    warnings = []
    for name in caps_broken_by(plan):
        limit = getattr(plan.scenario.parameters, name)
        need = f"{plan.buses:,}" if name == "max_buses" else f"${plan.agency_cost:,.2f} a day"
        warnings.append(f"The plan exceeds {name}={limit:.12g}: it needs {need}.")
    return warnings
