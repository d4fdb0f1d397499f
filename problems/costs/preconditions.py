"""What proofs take for granted about a service, and the tests of it in a scenario's cells."""

import numpy as np

from ...framework.support.arrays import Bools, Floats
from ..services import Cell, Service
from .costing import Costing
from .tables import CostTable

_FRACTIONS = np.geomspace(0.002, 1, 48)  # The headways tried, as fractions of the longest allowed.


def broken_precondition(table: CostTable, uses_best_headway: bool) -> str | None:
    """A sentence on the first precondition that fails in some cell; None if all hold."""
    for _, costing, cell, period, region in table.chunks():
        for fault, where in violations(costing, cell, uses_best_headway).items():
            where, regions = np.broadcast_arrays(
                where & (costing.scenario.demand[period, region] > 0), region
            )
            if where.any():
                name = costing.scenario.regions[regions[where][0]].name
                return f"for {costing.name} service in {name!r}, {fault}"
    return None


def violations(costing: Costing, cell: Cell, uses_best_headway: bool = True) -> dict[str, Bools]:
    """Each way in which a service can mislead a proof, and the cells in which it does."""
    service = costing.service
    longest = np.zeros(()) if costing.is_contract else costing.longest_headway(cell)
    with np.errstate(all="ignore"):
        once, again = (service.hourly_costs(cell, longest).total for _ in range(2))
        found = {"its formulas give other costs when asked again": once != again}
        if costing.is_contract:
            return found
        found |= _bus_count_faults(service, cell, longest)
        if uses_best_headway:
            found |= _best_headway_faults(service, cell, longest)
    return found


def _bus_count_faults(service: Service, cell: Cell, longest: Floats) -> dict[str, Bools]:
    has_own_inverse = type(service).headway_for is not Service.headway_for
    falls, is_undone, before = np.True_, np.True_, np.inf
    for fraction in _FRACTIONS:
        buses = service.buses(cell, headway := longest * fraction)
        falls, before = falls & (buses < before), buses
        if has_own_inverse:
            is_undone = is_undone & (np.abs(service.headway_for(cell, buses) / headway - 1) < 1e-8)
    return {
        "a longer headway does not always need fewer buses; round_trip_time must be positive, and "
        "grow more slowly than the headway": ~np.asarray(falls),
        "headway_for does not undo buses()": ~np.asarray(is_undone),
    }


def _best_headway_faults(service: Service, cell: Cell, longest: Floats) -> dict[str, Bools]:
    most_often, least_often = (
        service.hourly_costs(cell, longest * fraction).operating for fraction in _FRACTIONS[[0, -1]]
    )
    totals = (service.hourly_costs(cell, longest * fraction).total for fraction in _FRACTIONS)
    costs = np.array(np.broadcast_arrays(*totals))
    best = service.best_headway(cell, longest)
    least = service.hourly_costs(cell, best).total
    found = {
        "more buses cost less to run, so no number of them is best": most_often < least_often,
        "best_headway exceeds `longest`": best > longest * (1 + 1e-9),
        "some headway is cheaper than best_headway": (costs < least - 1e-9 * np.abs(least)).any(0),
    }
    if service.has_one_minimum:
        rising = np.diff(costs, axis=0) > 0
        has_two = (rising[:-1] & ~rising[1:]).any(axis=0)
        found["the cost has two minima, despite has_one_minimum"] = has_two
    return found
