"""What proofs take for granted about a service, and the tests of it in a scenario's cells."""

from collections.abc import Callable

import numpy as np

from ...framework.support.arrays import Bools, Floats
from ..services import Cell, Service
from .closed_forms import ClosedForms
from .costing import QUANTUM, Costing
from .tables import CostTable
from .way_lists import WayList, WayLists

_FRACTIONS = np.geomspace(0.002, 1, 48)  # The headways tried, as fractions of the longest allowed.
_CONVEXITY_SAMPLES = 32
_PRICE_SHARES = (0.0, 0.5, 1.0)  # of a bus's price, at which closed forms are tried


def broken_precondition(table: CostTable, lists: WayLists | None, weight: float) -> str | None:
    """A sentence on the first precondition that fails in some cell; None if all hold.

    The proof chooses from the `lists`, or else takes the paper's rounding. Built-ins are trusted.
    """
    if table.costing.is_built_in:
        return None
    for _, costing, cell, period, region in table.chunks():
        for fault, where in violations(costing, cell, uses_best_headway=lists is None).items():
            where, regions = np.broadcast_arrays(
                where & (costing.scenario.demand[period, region] > 0), region
            )
            if where.any():
                name = costing.scenario.regions[regions[where][0]].name
                return f"for {costing.name} service in {name!r}, {fault}"
    if lists and not lists.are_complete(weight):
        return (
            f"for {table.costing.name} service, more buses cost less to run, or save riders more "
            "than they cost, without end"
        )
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
        buses = _sampled(lambda h: service.buses(cell, h) * np.ones_like(cell.speed), longest)
        most_often, least_often = (
            service.hourly_costs(cell, longest * part).operating for part in _FRACTIONS[[0, -1]]
        )
        found |= {
            "a longer headway does not always need fewer buses; round_trip_time must be positive, "
            "and grow more slowly than the headway": ~(np.diff(buses, axis=0) < 0).all(axis=0),
        }
        if type(service).headway_for is not Service.headway_for:
            again = _sampled(
                lambda h: service.headway_for(cell, service.buses(cell, h)) / h, longest
            )
            found["headway_for does not undo buses()"] = ~(np.abs(again - 1) < 1e-8).all(axis=0)
        if uses_best_headway:
            found["more buses cost less to run, so no number of them is best"] = (
                most_often < least_often
            )
            found |= _best_headway_faults(service, cell, longest)
    return found


def _best_headway_faults(service: Service, cell: Cell, longest: Floats) -> dict[str, Bools]:
    costs = _sampled(lambda headway: service.hourly_costs(cell, headway).total, longest)
    best = service.best_headway(cell, longest)
    least = service.hourly_costs(cell, best).total
    found = {
        "best_headway exceeds `longest`": best > longest * (1 + 1e-9),
        "some headway is cheaper than best_headway": (costs < least - 1e-9 * np.abs(least)).any(0),
    }
    if service.has_one_minimum:
        rising = np.diff(costs, axis=0) > 0
        has_two = (rising[:-1] & ~rising[1:]).any(axis=0)
        found["the cost has two minima, despite has_one_minimum"] = has_two
    return found


def _sampled(formula: Callable[[Floats], Floats], longest: Floats) -> Floats:
    return np.array(np.broadcast_arrays(*(formula(longest * part) for part in _FRACTIONS)))


def closed_forms_hold(table: CostTable, lists: WayLists, weight: float) -> bool:
    """Whether `ClosedForms` finds the best ways of this table, at this weight on riders' costs.

    A plug-in's claim to one minimum is tested against its lists, at every whole number of buses.
    """
    costing, claim = table.costing, table.costing.service.has_one_minimum
    if claim is False or not costing.has_plain_ways:
        return False
    if costing.is_built_in:
        return claim or all(_is_convex(chunk.costing, chunk.cell) for chunk in table.chunks())
    return all(
        _agree(table, vehicle, WayList.joined(lists.of(vehicle, weight)), weight)
        for vehicle in range(table.shape[1])
    ) and lists.are_complete(weight)


def _agree(table: CostTable, vehicle: int, listed: WayList, weight: float) -> bool:
    """Whether each bus adds its price, the costs are convex, and the formulas find their minima."""
    ways, forms = listed.ways, ClosedForms(table, [vehicle], weight)
    bus, hours = table.costing.vehicles[vehicle], table.costing.scenario.hours
    cost, is_next = ways.weighted(weight), np.diff(listed.entry) == 0
    noise = 1e-11 * np.abs(cost) + 4 * max(weight, 1) * QUANTUM
    per_bus = bus.cost_per_hour * hours[listed.entry[1:] // table.rows]
    adds_its_price = np.abs(np.diff(ways.operating) - per_bus) <= noise[1:]
    is_convex = np.diff(cost, 2) >= -noise[2:]
    if not (adds_its_price[is_next].all() and is_convex[is_next[1:] & is_next[:-1]].all()):
        return False
    for share in _PRICE_SHARES:
        charged = cost + share * bus.cost_per_day * ways.buses
        least, found = listed.least(charged), forms.cheapest(np.full(len(hours), share)).ravel()
        if not (np.abs(found - charged[least]) <= noise[least]).all():
            return False
    return True


def _is_convex(costing: Costing, cell: Cell) -> bool:
    """Whether, at headways from the longest down, each further bus saves less than the last."""
    service, longest = costing.service, costing.longest_headway(cell)
    shortest = np.minimum(longest, service.headway_for(cell, np.ones(()))) / 200
    earlier, saving = None, np.inf
    for step in np.linspace(0, 1, _CONVEXITY_SAMPLES) ** 2:  # densest near full buses
        costs = service.hourly_costs(cell, longest * (shortest / longest) ** step)
        here = costs.operating, costs.total - costs.operating
        if earlier:
            before = saving
            saving = (earlier[1] - here[1]) / (here[0] - earlier[0])
            if not ((here[0] > earlier[0]) & (saving <= before + 1e-9)).all():
                return False
        earlier = here
    return True
