"""Encoding a plan for any operation whose fleets can run it."""

import numpy as np

from ...framework.support.arrays import Ints
from ...framework.support.errors import InputError
from ...framework.support.wording import listed
from ..costs.layout import Layout
from ..costs.ways import way_number
from ..fleets.fleets import Fleets
from ..fleets.matching import matchings
from ..fleets.vehicles import key_of
from .builder import CellServices
from .plan import Plan


def encode_plan(layout: Layout, plan: Plan) -> tuple[Ints, CellServices]:
    """The layout's vector, and how it serves each cell."""
    fleets, periods, regions = layout.fleets, layout.periods, layout.regions
    if len(plan.cells) != periods * regions:
        raise InputError("The plan is of another scenario: its regions or periods differ.")
    places, picked = _matched(fleets, plan)
    values = layout.lower[len(fleets) :].reshape(-1, regions).copy()
    served_by, ways = np.zeros((2, periods, regions), int)
    for (region, period), cell in zip(np.ndindex(regions, periods), plan.cells, strict=True):
        if cell.service:
            fleet = _contractor(fleets, cell.service) if cell.fleet is None else places[cell.fleet]
            service = fleets.services.index(cell.service)
            served_by[period, region] = fleets.starts[fleet] + fleets.runs[fleet].index(
                cell.service
            )
            costing = layout.tables[service].costing
            ways[period, region] = way_number(costing, cell.buses, cell.headway_hours)
            values[service, region] = cell.zones or 1
    chosen = {(zones.region, zones.service): zones.choices for zones in plan.zones}
    for variable, choice in enumerate(layout.choices, start=len(layout.tables)):
        for index, region in enumerate(plan.scenario.regions):
            if made := chosen.get((region.name, fleets.services[choice.service])):
                if made[choice.field] not in choice.values:
                    raise InputError(f"The plan has a {choice.field} that this scenario rules out.")
                values[variable, index] = choice.values.index(made[choice.field])
    services = CellServices(fleets.effective(served_by, np.array(picked)), ways)
    return layout.join(picked, values), services


def _contractor(fleets: Fleets, service: str) -> int:
    """The first fleet that has this contract. Which it is makes no difference."""
    for fleet, services in enumerate(fleets.runs):
        if service in services:
            return fleet
    raise InputError(f"The plan has {service} service, and this operation does not.")


def _matched(fleets: Fleets, plan: Plan) -> tuple[tuple[int, ...], list[int]]:
    """Which of the `fleets` stands for each of the plan's; and the vehicles of them all."""
    services = listed(fleet.service for fleet in plan.fleets)
    fault = f"has fleets for {services} service, and this operation has too few of those"
    for places in matchings([fleet.services for fleet in plan.fleets], fleets.runs):
        picked, fault = [0] * len(fleets), "has a bus that this scenario does not offer"
        for place, fleet in zip(places, plan.fleets, strict=True):
            keys = list(map(key_of, fleets.vehicles[place]))
            key = fleet.seats, fleet.vehicle
            picked[place] = keys.index(key) if key in keys else -1
        is_sorted = all(picked[first] >= picked[second] for first, second in fleets.siblings)
        if is_sorted and min(picked) >= 0:
            return places, picked
    raise InputError(f"The plan {fault}.")
