"""The sentences that say what a recommended plan runs, and what that costs."""

from ...framework.support.wording import dollars, listed
from ...problems import OPERATIONS, Plan
from ...problems.fleets.vehicles import is_contract
from ..reporting.plan_views.caps import caps_in_words
from ..reporting.plan_views.words import in_plain_words


def unused_services(plan: Plan) -> str:
    """A clause on what the operation offers, and so the headline names, but the plan never runs."""
    unused = [name for name in OPERATIONS[plan.operation].services() if name not in plan.services]
    return f", and none for {listed(map(in_plain_words, unused))}" if unused and plan.fleets else ""


def contracts_in_words(plan: Plan) -> list[str]:
    """A sentence on each service that is bought by the trip."""
    sentences = []
    for name in filter(is_contract, plan.services):
        cells = [cell for cell in plan.cells if cell.service == name]
        trips = sum(cell.trips for cell in cells)
        price = sum(cell.operating_per_hour * cell.hours for cell in cells)
        sentences.append(
            f"Buy {trips:,.0f} trips of {in_plain_words(name)} for ${price:,.2f} a day, in "
            f"{listed(f'{cell.region} ({cell.period})' for cell in cells)}."
        )
    return sentences


def cost_in_words(plan: Plan) -> str:
    caps = caps_in_words(plan.scenario)
    within = f" That is within {caps}." if caps else ""
    each = (
        f", or ${plan.agency_cost / plan.trips:,.2f} for each of {plan.trips:,.0f} trips"
        if plan.trips
        else ""
    )
    riders = "riders' time and lost trips" if "lost" in plan.breakdown else "riders' time"
    return (
        f"It costs the agency ${plan.agency_cost:,.2f} a day{each}.{within} With {riders}, valued "
        f"at {dollars(plan.rider_cost)}, the total is {dollars(plan.total_cost)} a day."
    )


def no_service_in_words(plan: Plan) -> list[str]:
    reason = "None that was found is worth its cost to the riders whom it would attract."
    check = (
        "Check demand_sensitivity, usual_trip_cost and the fare, or promise a service with "
        "max_headway_minutes."
    )
    if caps := caps_in_words(plan.scenario):
        reason = f"Nothing better was found within {caps}."
        check = "Plan without that limit to see whether a service would be worth its cost."
    return [
        f"Run no service. {reason}",
        f"All {plan.lost_trips:,.0f} of the scenario's trips are lost, at a cost to riders of "
        f"{dollars(plan.total_cost)} a day. {check}",
    ]
