"""What to say of a scenario's caps, and of a plan that breaks them."""

import math

from ....framework import InputError
from ....framework.support.wording import count, listed
from ....problems import Plan, Scenario
from ....problems.dispatch.rules import rule_caveats
from ....problems.fleets.vehicles import limited_vehicles
from ....problems.plans.caps import caps_broken_by

MORE_TIME = "One may exist: raise --time-limit."
ASK_EXACT = "-a exact says whether one exists, and the least that would do."


def caps_in_words(scenario: Scenario) -> str:
    """`a budget of $4,000 a day and a limit of 12 buses`; nothing if there are no caps."""
    budget, buses = scenario.parameters.agency_budget, scenario.parameters.max_buses
    caps = [f"a budget of ${budget:,.2f} a day".replace(".00 ", " ")] if budget else []
    if (subsidy := scenario.parameters.max_subsidy) is not None:
        amount = f"a subsidy of ${subsidy:,.2f} a day".replace(".00 ", " ")
        caps.append(amount if subsidy else "the need to break even")
    if buses:
        caps.append(f"a limit of {count(buses, 'bus', 'buses')}")
    if limited_vehicles(scenario):
        caps.append("the vehicles available")
    return listed(caps)


def require_within_caps(plan: Plan, proven: bool, advice: str) -> Plan:
    """The plan. If it exceeds a cap, an `InputError` with its `shortfall`."""
    if caps_broken_by(plan):
        raise InputError(shortfall(plan, proven, advice))
    return plan


def shortfall(nearest: Plan, proven: bool, advice: str) -> str:
    """Say that no plan fits the caps, and what the `nearest` plan needs.

    If it is not `proven` that none fits, the `advice` follows.
    """
    given = nearest.scenario.parameters
    caps = {name: getattr(given, name) for name in ("agency_budget", "max_subsidy", "max_buses")}
    stated = [f"{name}={value:.12g}" for name, value in caps.items() if value is not None]
    stated = listed(stated + ["the vehicles available"] * bool(limited_vehicles(nearest.scenario)))
    budget, subsidy = _rounded_up(nearest.agency_cost), _rounded_up(nearest.subsidy)
    fleet = count(nearest.buses, "bus", "buses")
    what = f"{nearest.operation} with {nearest.dispatch} dispatch"
    lacking = listed(
        f"{nearest.owned(vehicle.name):,} of {vehicle.name!r} (available: {vehicle.available:,})"
        for vehicle in limited_vehicles(nearest.scenario)
        if nearest.owned(vehicle.name) > (vehicle.available or 0)
    )
    if not proven:
        of_subsidy = "" if given.max_subsidy is None else f", of which {subsidy} is subsidy,"
        needs = lacking or f"{budget}{of_subsidy} and {fleet}"
        return f"No plan of {what} was found within {stated}. The nearest needs {needs}. {advice}"
    broken = list(caps_broken_by(nearest))
    if lacking:
        least = f"The nearest needs {lacking}."
    elif "max_subsidy" in broken:
        least = f"The least subsidy that would do is {subsidy}"
        least += ", and the other caps may add to that." if broken[1:] else "."
    elif broken == ["agency_budget"]:
        least = f"The least budget that would do is {budget}."
    elif broken == ["max_buses"]:
        least = f"The least fleet that would do is {fleet}."
    else:
        least = (
            f"No fleet would do within that budget. The least fleet is {fleet}, and the least "
            f"budget for it is {budget}."
        )
    caveats = rule_caveats(nearest.scenario, nearest.dispatch)
    return " ".join([f"No plan of {what} fits {stated}.", least, *caveats])


def _rounded_up(amount: float) -> str:
    """To the cent above, so that a cap of this much would do."""
    return f"${math.ceil(round(amount * 100, 3)) / 100:,.2f} a day"
