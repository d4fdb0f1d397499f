"""Whether a table's costs are as `ClosedForms` takes them to be."""

from collections.abc import Iterator

import numpy as np

from ...framework.support.arrays import Bools, Floats
from ..scenario.limits import MAX_BUSES
from .closed_forms import around_ideal
from .tables import Chunk, CostTable

_HEADWAYS_TRIED = 32  # for a built-in service
_MARGIN = 16  # whole numbers of buses that are tried beyond twice the best
_RATIO = 1.5  # between the numbers that are tried after those
_PRICE_SHARES = (0.0, 0.5, 1.0)  # of a bus's price, at which the formulas are tried
_NOISE = 1e-11  # as a share of an hour's cost


def is_convex_by_headway(table: CostTable) -> bool:
    """Whether each further bus saves less than the last. It suffices for smooth formulas."""
    return all(_saves_ever_less(chunk) for chunk in table.chunks())


def is_convex_by_buses(table: CostTable, weight: float) -> bool:
    """Whether each further bus adds just its hourly cost, and saves riders less than the last.

    Every whole number is tried up to twice the best at this weight, and some up to the limit.
    """
    return all(_holds(chunk, _steps_are_regular(chunk, weight)) for chunk in table.chunks())


def formulas_find_minima(table: CostTable, weight: float) -> bool:
    """For convex costs: whether no bus more or fewer improves on what `best_headway` gives."""
    return all(_holds(chunk, _neighbours_cost_more(chunk, weight)) for chunk in table.chunks())


def _holds(chunk: Chunk, tests: Iterator[Bools]) -> bool:
    has_no_demand = chunk.costing.scenario.demand[chunk.period, chunk.region] == 0
    with np.errstate(all="ignore"):  # A formula that fails passes no test.
        return all(passed.all() or (passed | has_no_demand).all() for passed in tests)


def _hourly_costs(chunk: Chunk, buses: Floats) -> tuple[Floats, Floats]:
    """The agency's and the riders'."""
    service = chunk.costing.service
    costs = service.hourly_costs(chunk.cell, service.headway_for(chunk.cell, buses))
    return costs.operating, costs.riding + costs.access + costs.waiting


def _steps_are_regular(chunk: Chunk, weight: float) -> Iterator[Bools]:
    costing, cell = chunk.costing, chunk.cell
    fewest, best = costing.fewest_buses(cell), around_ideal(costing, cell, 0.0, weight)[1]
    yield best <= MAX_BUSES
    every_one_to = (
        2 * np.nanmax(costing.served(best - fewest, chunk.period, chunk.region)) + _MARGIN
    )
    first_operating, riders = _hourly_costs(chunk, fewest)
    noise = _NOISE * (np.abs(first_operating) + np.abs(riders))
    extra, saving = 0, np.inf
    while extra < MAX_BUSES:
        step = 1 if extra < every_one_to else round(extra * (_RATIO - 1))
        extra, riders_before, saving_before = extra + step, riders, saving
        operating, riders = _hourly_costs(chunk, fewest + extra)
        added = cell.bus_hour_cost * extra
        saving = (riders_before - riders) / step
        yield np.abs(operating - first_operating - added) <= noise + _NOISE * added
        yield saving <= saving_before + noise


def _neighbours_cost_more(chunk: Chunk, weight: float) -> Iterator[Bools]:
    costing, cell = chunk.costing, chunk.cell
    prices = np.array([[vehicle.cost_per_day] for vehicle in costing.vehicles])
    fewest = costing.fewest_buses(cell)
    for share in _PRICE_SHARES:
        below, above = around_ideal(costing, cell, share * prices, weight)
        costs = []
        for buses in (below, above, np.maximum(below - 1, fewest), above + 1):
            operating, riders = _hourly_costs(chunk, buses)
            costs.append(operating + weight * riders + share * prices / cell.hours * buses)
        least = np.minimum(*costs[:2])
        yield least <= np.minimum(*costs[2:]) + _NOISE * np.abs(least)


def _saves_ever_less(chunk: Chunk) -> bool:
    service, cell = chunk.costing.service, chunk.cell
    longest = chunk.costing.longest_headway(cell)
    shortest = np.minimum(longest, service.headway_for(cell, np.ones(()))) / 200
    earlier, saving = None, np.inf
    for step in np.linspace(0, 1, _HEADWAYS_TRIED) ** 2:  # densest near full buses
        costs = service.hourly_costs(cell, longest * (shortest / longest) ** step)
        here = costs.operating, costs.total - costs.operating
        if earlier:
            before = saving
            saving = (earlier[1] - here[1]) / (here[0] - earlier[0])
            if not ((here[0] > earlier[0]) & (saving <= before + 1e-9)).all():
                return False
        earlier = here
    return True
