"""What proofs take for granted about a service, tried at many headways in a scenario's cells."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...framework.plugins.registry import is_built_in
from ...framework.support.arrays import Bools, Floats
from ..services import Cell, Service
from .costing import Costing
from .tables import CostTable

_FRACTIONS = np.geomspace(0.002, 1, 48)  # The headways tried, as fractions of the longest allowed.


def broken_precondition(table: CostTable, is_joint: bool) -> str | None:
    """A sentence on the first precondition that fails in some cell; None if all hold.

    Built-in services are trusted.
    """
    if is_built_in(type(table.costing.service)):
        return None
    for _, costing, cell, period, region in table.chunks():
        for fault, where in violations(costing, cell, is_joint).items():
            where, regions = np.broadcast_arrays(
                where & (costing.scenario.demand[period, region] > 0), region
            )
            if where.any():
                name = costing.scenario.regions[regions[where][0]].name
                return f"for {costing.name} service in {name!r}, {fault}"
    return None


def violations(costing: Costing, cell: Cell, is_joint: bool = False) -> dict[str, Bools]:
    """Each way in which a service can mislead a proof, and the cells in which it does."""
    service, longest = costing.service, costing.longest_headway(cell)

    def sampled(formula: Callable[[Floats], Floats]) -> Floats:
        return np.array(np.broadcast_arrays(*(formula(longest * part) for part in _FRACTIONS)))

    with np.errstate(all="ignore"):
        buses = sampled(lambda headway: service.buses(cell, headway) * np.ones_like(cell.speed))
        costs = sampled(lambda headway: service.hourly_costs(cell, headway).total)
        most_often, least_often = (
            service.hourly_costs(cell, longest * part).operating for part in _FRACTIONS[[0, -1]]
        )
        best = service.best_headway(cell, longest)
        least = service.hourly_costs(cell, best).total
        cheaper = costs < least - 1e-9 * np.abs(least)
        found = {
            "a longer headway does not always need fewer buses; round_trip_time must be positive, "
            "and grow more slowly than the headway": ~(np.diff(buses, axis=0) < 0).all(axis=0),
            "more buses cost less to run, so no number of them is best": most_often < least_often,
            "its formulas give other costs when asked again": (
                service.hourly_costs(cell, best).total != least
            ),
            "best_headway exceeds `longest`": best > longest * (1 + 1e-9),
        }
        tries_every_number = is_joint and service.has_one_minimum is False
        if not tries_every_number:
            found["some headway is cheaper than best_headway"] = cheaper.any(axis=0)
        if service.has_one_minimum:
            rising = np.diff(costs, axis=0) > 0
            found["the cost has two minima, despite has_one_minimum"] = (
                rising[:-1] & ~rising[1:]
            ).any(axis=0)
        if is_joint and not tries_every_number:  # Capital is then charged through this field.
            dearer = replace(cell, bus_hour_cost=cell.bus_hour_cost + 1)
            extra = service.hourly_costs(dearer, best).total - least
            found[
                "a dollar more of bus_hour_cost does not add a dollar a bus, so has_one_minimum "
                "must be False"
            ] = ~np.isclose(extra, service.buses(cell, best), rtol=1e-6)
        if type(service).headway_for is not Service.headway_for:
            again = sampled(lambda h: service.headway_for(cell, service.buses(cell, h)) / h)
            found["headway_for does not undo buses()"] = ~(np.abs(again - 1) < 1e-8).all(axis=0)
    return found
