"""A scenario's caps on money, buses and vehicles, and a plan's use of them."""

import math

from ...framework.exact.caps import BUDGET, NET_BUDGET, Caps
from ..fleets.vehicles import limited_vehicles
from ..scenario.scenario import Scenario
from .plan import Plan

_ROUNDING = 1e-5  # Costs are rounded, yet a plan must fit a budget of exactly its own cost.


def caps_in(scenario: Scenario) -> Caps:
    """The scenario's caps. Each limited vehicle is a stock."""
    given = scenario.parameters
    stocks = tuple(vehicle.available or 0 for vehicle in limited_vehicles(scenario))
    budget = (given.agency_budget or math.inf) + _ROUNDING
    subsidy = math.inf if given.max_subsidy is None else given.max_subsidy + _ROUNDING
    return Caps(budget, given.max_buses or math.inf, stocks, subsidy)


def caps_broken_by(plan: Plan) -> dict[str, tuple[float, float]]:
    """The caps that the plan exceeds, named as for `--set`: each one's limit, and what it needs."""
    given, broken = plan.scenario.parameters, dict[str, tuple[float, float]]()
    limits = caps_in(plan.scenario).limits
    if given.agency_budget and plan.agency_cost > limits[BUDGET]:
        broken["agency_budget"] = given.agency_budget, plan.agency_cost
    if given.max_subsidy is not None and plan.subsidy > limits[NET_BUDGET]:
        broken["max_subsidy"] = given.max_subsidy, plan.subsidy
    counts = {"max_buses": (given.max_buses, plan.buses)} | {
        f"vehicles.{vehicle.name}.available": (vehicle.available, plan.owned(vehicle.name))
        for vehicle in plan.scenario.vehicles
    }
    for name, (most, owned) in counts.items():
        if most and owned > most:
            broken[name] = most, owned
    return broken


def cap_warnings(plan: Plan) -> list[str]:
    """A sentence for each cap that the plan exceeds."""
    warnings = []
    for name, (limit, need) in caps_broken_by(plan).items():
        amount = f"${need:,.2f} a day" if name in ("agency_budget", "max_subsidy") else f"{need:,}"
        warnings.append(f"The plan exceeds {name}={limit:.12g}: it needs {amount}.")
    return warnings
