"""What a planner should think twice about, though the plan is the best that the model has."""

from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import nsmallest
from itertools import combinations, filterfalse
from typing import Any

import numpy as np

from ...framework import InputError, solve
from ...framework.support.arrays import Floats
from ...framework.support.wording import listed
from ...problems import OPERATIONS, Plan, Scenario
from ...problems.fleets.vehicles import is_contract, written_vehicle
from ...problems.plans.plan import CellPlan
from ...problems.scenario.validation import plain_key
from .parameters import with_given_speeds

_ABSURD_BUS_HOURS = 1.0  # Beyond this for each rider, a taxi would cost less in any currency.
_FEW_RIDERS = 2  # for each bus-hour, over a region's whole day
_QUIETEST = 4  # Merging is tried among this many regions.
_WORTH_MERGING = 0.02  # A merger must save this share of the two regions' cost.


def cautions(plan: Plan, services: Iterable[str]) -> list[str]:
    """Sentences about the plan, and about the `services` that were compared."""
    return [
        *_costly_cells(plan),
        *_quiet_regions(plan),
        *_mergers(plan),
        *_one_way(plan.scenario, services),
    ]


def _costly_cells(plan: Plan) -> Iterator[str]:
    dear = [c for c in plan.cells if c.trips and c.buses * c.hours > _ABSURD_BUS_HOURS * c.trips]
    dear.sort(key=lambda cell: cell.trips / (cell.operating_per_hour * cell.hours))
    places = [
        f"{c.region} ({c.period}), at ${c.operating_per_hour * c.hours / c.trips:,.0f} a rider: "
        f"{c.buses * c.hours:,.3g} bus-hours for {c.trips:,.2g} riders"
        for c in dear
    ]
    if places:
        yield (
            f"Running buses costs more than a bus-hour a rider in {listed(places, 4)}. Consider "
            "taxis there, or no service: set its trips to 0."
        )


def _quiet_regions(plan: Plan) -> Iterator[str]:
    if plan.scenario.parameters.demand_sensitivity:
        return
    trips, hours = Counter[str](), Counter[str]()
    for cell in plan.cells:
        trips.update({cell.region: cell.trips})
        hours.update({cell.region: cell.buses * cell.hours})
    places = [
        f"{region} has {hours[region]:,.3g} bus-hours for {trips[region]:,.2g} riders"
        for region in hours
        if trips[region] < _FEW_RIDERS * hours[region]
    ]
    if places:
        yield (
            f"A few riders get a bus all day: {listed(places, 4)}. The plan must carry them all, "
            "whatever that costs. To let it drop service that is worth less than it costs, set "
            "demand_sensitivity, as in --set demand_sensitivity=0.1 --set usual_trip_cost=6."
        )


def _mergers(plan: Plan) -> Iterator[str]:
    """A scenario has no map, so regions with similar line hauls are taken to be neighbours."""
    scenario = plan.scenario
    trips = scenario.trips.T
    buses = np.reshape([cell.buses for cell in plan.cells], trips.shape)
    at_minimum = np.flatnonzero(
        buses.any(axis=1) & ((buses == 1) @ scenario.hours >= (buses > 1) @ scenario.hours)
    )
    quietest = nsmallest(_QUIETEST, at_minimum.tolist(), key=lambda region: trips[region].sum())
    savings = []
    for pair in combinations(sorted(quietest), 2):
        a, b = (scenario.regions[k] for k in pair)
        if abs(a.line_haul - b.line_haul) <= min(a.length, b.length):
            apart = [cell for cell in plan.cells if cell.region in (a.name, b.name)]
            if merged := _merged(plan, list(pair), trips):
                others = [cell for cell in plan.cells if cell.region not in (a.name, b.name)]
                saving = plan.total_cost - _cost_of([*others, *merged.cells], [plan, merged])
                if saving > _WORTH_MERGING * abs(_cost_of(apart, [plan])):
                    savings.append((saving, f"{a.name} and {b.name}"))
    if savings:
        saving, names = max(savings)
        yield (
            f"{names} run one bus each, the least that a region can have, for most of the day. If "
            f"they are neighbours, merging them into one region would save about "
            f"${saving:,.0f} a day."
        )


def _cost_of(cells: list[CellPlan], plans: list[Plan]) -> float:
    """The cells' cost for a day, with the buses that they need, at the prices in these plans."""
    is_shared = any(
        len(services) > 1 for services in OPERATIONS[plans[0].operation].fleet_services()
    )

    def fleet_of(cell: CellPlan) -> tuple[object, ...]:
        return cell.seats, cell.vehicle, None if is_shared else cell.service

    prices = {
        fleet_of(cell): plan.fleets[cell.fleet].capital_cost / plan.fleets[cell.fleet].owned
        for plan in plans
        for cell in plan.cells
        if cell.fleet is not None
    }
    use = {fleet: Counter[str]() for fleet in prices}
    for cell in cells:
        if cell.buses:
            use[fleet_of(cell)][cell.period] += cell.buses
    capital = sum(prices[fleet] * max(buses.values(), default=0) for fleet, buses in use.items())
    return capital + sum(cell.cost_per_hour * cell.hours for cell in cells)


def _merged(plan: Plan, pair: list[int], trips: Floats) -> Plan | None:
    """The best plan for two regions side by side as one, with this plan's buses."""
    scenario, operation = plan.scenario, OPERATIONS[plan.operation]
    a, b = (scenario.regions[k] for k in pair)
    region = {
        "line_haul": (a.line_haul + b.line_haul) / 2,
        "length": max(a.length, b.length),
        "width": a.width + b.width,
        "trips": trips[pair].sum(axis=0),
        "speed": {
            plain_key(name): scenario.speeds(name)[:, pair].mean(axis=1)
            for name in with_given_speeds(scenario, operation.services())
        },
        "attributes": {
            name: scenario.attributes.tables[name][:, pair].mean(axis=1)
            for name in a.attributes | b.attributes
        },
    }
    try:
        town = _with_buses_of(plan, scenario.to_dict() | {"regions": [region]})
        return solve(operation(town, plan.dispatch), "exact[time_limit=1]").solution
    except InputError:  # the merged region may pass a limit
        return None


def _with_buses_of(plan: Plan, data: dict[str, Any]) -> Scenario:
    """The scenario of this data, with only the plan's sizes or vehicles, and no caps."""
    fleets = list(zip(OPERATIONS[plan.operation].fleet_services(), plan.design, strict=False))
    changes: dict[str, Any] = dict.fromkeys(
        ("agency_budget", "parameters.max_subsidy", "max_buses")
    )
    for vehicle in plan.scenario.vehicles:
        is_used = written_vehicle(plan.scenario, vehicle) in plan.design[: len(fleets)]
        changes[f"vehicles.{vehicle.name}.available"] = None if is_used else 0
    for services, seats in () if plan.scenario.vehicles else fleets:
        for name in filterfalse(is_contract, services):
            changes.setdefault(f"{name}.bus_sizes", []).append(seats)
    return Scenario(data).override(changes)


def _one_way(scenario: Scenario, services: Iterable[str]) -> Iterator[str]:
    if any(getattr(scenario.service(name), "directional_split", None) == 1 for name in services):
        yield (
            "directional_split = 1 takes every trip to go one way, so fixed routes are given seats "
            "for all riders at once. If trips go both ways, set the busier way's share, as in "
            "--set directional_split=0.6."
        )
