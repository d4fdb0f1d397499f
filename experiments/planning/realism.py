"""Whether a plan asks what real services cannot do, and whether the model fits today's routes."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...framework import InputError, Result
from ...framework.support.wording import dollars, listed
from ...problems import OPERATIONS, SERVICES, Conventional, Flexible, Plan
from ...problems.plans.served_cells import served_cells
from ..reporting.plan_views.words import buses_in_words, headways_in_words
from .candidates import compare_operations
from .ranking import Ranking

# Denver's busier kind of zone typically carries 5 to 9 (TCRP Synthesis 141, page 46).
_MOST_RIDERS_A_VAN_HOUR = 15
_WORST_FIT = 1.75  # as a ratio of times
_SECONDS = 5.0


def overworked_regions(plan: Plan) -> dict[str, float]:
    """The riders a vehicle-hour, in each region where door-to-door service has far too many."""
    trips, hours = Counter[str](), Counter[str]()
    for cell in plan.cells:
        if cell.service and cell.buses and issubclass(SERVICES[cell.service], Flexible):
            trips.update({cell.region: cell.trips})
            hours.update({cell.region: cell.buses * cell.hours})
    rates = {region: trips[region] / hours[region] for region in trips}
    return {region: rate for region, rate in rates.items() if rate > _MOST_RIDERS_A_VAN_HOUR}


def overwork_warning(plan: Plan) -> Iterator[str]:
    """One, if the plan has any such region."""
    if rates := overworked_regions(plan):
        busiest = sorted(rates, key=lambda region: -rates[region])
        places = listed([f"{rates[region]:,.0f} in {region}" for region in busiest], most=4)
        yield (
            "This plan needs far more riders a vehicle-hour from door to door than real services "
            f"carry: {places}. Denver's busier kind of zone typically carries 5 to 9 (TCRP "
            "Synthesis 141, page 46). Prefer fixed routes, unless you know that you can do better."
        )


def best_fixed_routes(found: Ranking) -> Result | None:
    """The cheapest plan that has only fixed routes. It is sought now, if none was compared."""
    for result in found.results:
        services = OPERATIONS[result.solution.operation].services()
        if all(issubclass(SERVICES[name], Conventional) for name in services):
            return result
    if "SFC" not in found.operations:
        with suppress(InputError):  # The scenario's vehicles may not suit fixed routes.
            more = compare_operations(found.best.scenario, ["SFC"], "joint", _SECONDS)
            return more.results[0] if more.results else None
    return None


def fixed_routes_in_words(fixed: Result | None, best: Plan) -> str:
    """That plan beside the recommended one."""
    if fixed is None:
        return "No plan of fixed routes alone fits the scenario's caps and vehicles."
    plan: Plan = fixed.solution
    if not plan.services:
        return "With fixed routes alone, it is best to run no service."
    which = "best plan" if fixed.proven_optimal else "best plan found"
    return " ".join(
        [
            f"The {which} of fixed routes alone ({plan.operation}) owns {buses_in_words(plan)}, "
            f"and costs the agency {dollars(plan.agency_cost)} a day. Its total is "
            f"{dollars(plan.total_cost)}, against {dollars(best.total_cost)}.",
            *headways_in_words(plan),
        ]
    )


def trip_minutes(plan: Plan) -> float | None:
    """The mean driving time of a one-way bus trip, without any idle time; None if none is made."""
    hours = departures = 0.0
    for planned, service, cell, _ in served_cells(plan):
        if planned.zones and planned.headway_hours:
            hours += planned.hours * float(service.buses(cell, np.array(planned.headway_hours)))
            departures += 2 * planned.zones * planned.hours / planned.headway_hours
    return 60 * hours / departures if departures else None


def is_poor_fit(modelled: float, real: float) -> bool:
    """Whether two figures for the length of a trip are too far apart to trust the regions."""
    return not real / _WORST_FIT <= modelled <= real * _WORST_FIT
