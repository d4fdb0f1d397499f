"""What a planner should think twice about, though the plan is the best that the model has."""

from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from ...framework import InputError, solve
from ...framework.support.arrays import Floats
from ...problems import OPERATIONS, Plan, Scenario
from ...problems.scenario.plausibility import some_of
from ...problems.scenario.validation import plain_key

_ABSURD_BUS_HOURS = 1.0  # a rider: a taxi would cost less, whatever the currency
_QUIETEST = 4  # regions, among which merging is tried
_WORTH_MERGING = 0.02  # of the two regions' cost


def cautions(plan: Plan, services: Iterable[str]) -> list[str]:
    """Sentences about the plan, and about the `services` that were compared."""
    return [*_dear_riders(plan), *_mergers(plan), *_one_way(plan.scenario, services)]


def _dear_riders(plan: Plan) -> Iterator[str]:
    dear = [c for c in plan.cells if c.trips and c.buses * c.hours > _ABSURD_BUS_HOURS * c.trips]
    dear.sort(key=lambda cell: cell.trips / (cell.operating_per_hour * cell.hours))
    places = [
        f"{c.region} ({c.period}), at ${c.operating_per_hour * c.hours / c.trips:,.0f} a rider: "
        f"{c.buses * c.hours:,.3g} bus-hours for {c.trips:,.2g} riders"
        for c in dear
    ]
    if places:
        yield (
            f"Running buses costs more than a bus-hour a rider in {some_of(places, 3)}. Consider "
            "taxis there, or no service: set its trips to 0."
        )


def _mergers(plan: Plan) -> Iterator[str]:
    """The scenario has no map, so regions at a like distance stand for neighbours."""
    scenario = plan.scenario
    buses, trips = (
        np.reshape([getattr(c, key) for c in plan.cells], (len(scenario.regions), -1))
        for key in ("buses", "trips")
    )
    at_minimum = np.flatnonzero(
        buses.any(axis=1) & ((buses == 1) @ scenario.hours >= (buses > 1) @ scenario.hours)
    )
    quietest = sorted(
        sorted(at_minimum.tolist(), key=lambda region: trips[region].sum())[:_QUIETEST]
    )
    savings = []
    for pair in combinations(quietest, 2):
        a, b = (scenario.regions[k] for k in pair)
        if abs(a.line_haul - b.line_haul) <= min(a.length, b.length):
            apart, merged = (
                _least_cost(plan, groups, trips) for groups in ([[k] for k in pair], [list(pair)])
            )
            if apart and merged and merged < (1 - _WORTH_MERGING) * apart:
                savings.append((apart - merged, f"{a.name} and {b.name}"))
    if savings:
        saving, names = max(savings)
        yield (
            f"{names} run one bus each, the least that a region can have, for most of the day. If "
            f"they are neighbours, merging them into one region would save about "
            f"${saving:,.0f} a day."
        )


def _least_cost(plan: Plan, groups: list[list[int]], trips: Floats) -> float | None:
    """Of a town of these regions alone, each group side by side as one, with the plan's sizes."""
    scenario, operation = plan.scenario, OPERATIONS[plan.operation]
    regions = [
        {
            "line_haul": np.mean([scenario.regions[k].line_haul for k in group]),
            "length": max(scenario.regions[k].length for k in group),
            "width": sum(scenario.regions[k].width for k in group),
            "trips": trips[group].sum(axis=0),
            "speed": {
                plain_key(s): scenario.speeds(s)[:, group].mean(axis=1)
                for s in operation.services()
            },
        }
        for group in groups
    ]
    sizes = {
        f"{name}.bus_sizes": [
            seats for its, seats in zip(operation.fleets, plan.design, strict=False) if its == name
        ]
        for name in operation.fleets
    }
    try:
        town = Scenario(scenario.to_dict() | {"regions": regions})
        town = town.override(sizes | {"agency_budget": None, "max_buses": None})
        return solve(operation(town, plan.dispatch), "exact[time_limit=1]").cost
    except InputError:  # the merged region may pass a limit
        return None


def _one_way(scenario: Scenario, services: Iterable[str]) -> Iterator[str]:
    if any(getattr(scenario.service(name), "directional_split", None) == 1 for name in services):
        yield (
            "directional_split = 1 takes every trip to go one way, so fixed routes are given seats "
            "for all riders at once. If trips go both ways, set the busier way's share, as in "
            "--set directional_split=0.6."
        )
