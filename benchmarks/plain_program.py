"""Beside one plain integer program.

What an operations researcher would write: a binary for each fleet's size, for each region's zone
count, and for each cell's fleet, size, zone count and way; and an integer for the buses owned of
each size. It has HiGHS's defaults, with no gap allowed and a limit of 120 s. It is timed twice:
with every way up to the number of buses that cost as much as all of the riders' time, and with only
the ways that `exact` keeps. Costing those is not timed for it, but is for `exact`, a median of 5.
"""

import time
from collections.abc import Callable
from functools import partial

import highspy
import numpy as np
from timing import Rows, median_seconds

from mixbus.framework import BlockStructure, Menu, solve
from mixbus.problems import MFV, Scenario, load_scenario
from mixbus.problems.costs.service_costs import ServiceCosts
from mixbus.problems.costs.way_lists import WayList

LIMIT = 120.0
FOUR_SIZES = {"bus_sizes": [16, 24, 36, 48]}
UNCAPPED = {
    "The paper's model": {},
    "A timetable": {"headways_minutes": [10, 12, 15, 20, 30, 60]},
    "k = 0.07": {"demand_sensitivity": 0.07},
    "k = 0.07, fare 1": {"demand_sensitivity": 0.07, "fare": 1},
    "k = 0.15, fare 1, G0 = 4.5": {"demand_sensitivity": 0.15, "fare": 1, "usual_trip_cost": 4.5},
}


def every_way(town: Scenario, fleet: int, vehicle: int) -> Menu:
    """The lists that a plug-in would get, which take riders' time to be free past the best way."""
    costs = ServiceCosts(town, MFV.fleets[fleet])
    costs.table.costing.is_built_in = False
    listed = WayList.joined(costs.lists.of(vehicle, 1.0))
    price = costs.table.costing.vehicles[vehicle].cost_per_day
    counts = listed.counts.reshape(len(town.periods), -1)
    return Menu(price, counts, listed.ways.total, listed.ways.buses)


def plain_program(structure: BlockStructure, menu_of: Callable[[int, int], Menu]) -> highspy.Highs:
    model = highspy.Highs()
    model.silent()
    cells: dict[tuple[int, int], list] = {}
    for fleet, rows in enumerate(structure.option_rows):
        region_of = dict(zip(rows.tolist(), structure.option_block.tolist(), strict=True))
        zones = model.addBinaries(len(region_of))
        for region in set(region_of.values()):
            model.addConstr(model.qsum(zones[r] for r in region_of if region_of[r] == region) == 1)
        sizes = model.addBinaries(int(structure.linkings()[:, fleet].max()) + 1)
        model.addConstr(model.qsum(sizes) == 1)
        by_zones: dict[tuple[int, int], list] = {}
        for level, size in enumerate(sizes):
            menu, by_size = menu_of(fleet, level), {}
            owned = model.addIntegral(obj=menu.price)
            chosen = model.addBinaries(len(menu.cost), obj=menu.cost.tolist())
            entries = np.repeat(np.arange(menu.counts.size), menu.counts.ravel())
            periods, way_rows = np.divmod(entries, menu.counts.shape[1])
            for choice, period, row in zip(
                chosen, periods.tolist(), way_rows.tolist(), strict=True
            ):
                cells.setdefault((period, region_of[row]), []).append(choice)
                by_size.setdefault((period, region_of[row]), []).append(choice)
                by_zones.setdefault((period, row), []).append(choice)
            for choices in by_size.values():
                model.addConstr(model.qsum(choices) <= size)
            for own in (np.flatnonzero(periods == period) for period in range(structure.periods)):
                model.addConstr(model.qsum(int(menu.use[k]) * chosen[k] for k in own) <= owned)
        for (_, row), choices in by_zones.items():
            model.addConstr(model.qsum(choices) <= zones[row])
    for choices in cells.values():
        model.addConstr(model.qsum(choices) == 1)
    return model


def beside(model: highspy.Highs, optimum: float, ours: float) -> tuple[str, ...]:
    """Its columns, its seconds and their ratio to ours. It must agree on the optimum."""
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("time_limit", LIMIT)
    started = time.perf_counter()
    model.run()
    taken, info = time.perf_counter() - started, model.getInfo()
    assert info.mip_dual_bound - 0.01 <= optimum <= info.objective_function_value + 0.01
    over = "over " if info.mip_gap > 1e-9 else ""
    return f"{model.getNumCol():,}", f"{over}{taken:.1f}", f"{over}{taken / ours:,.0f}"


def prove(settings: dict) -> float:
    return solve(MFV(load_scenario("base", settings), "joint"), "exact").cost


def measure() -> Rows:
    yield (
        "Base MFV `joint`",
        "`exact`, s",
        *("Every way: columns", "Seconds", "Times as long"),
        *("Ways kept: columns", "Seconds", "Times as long"),
    )
    cases = {f"{name}; four sizes": FOUR_SIZES | given for name, given in UNCAPPED.items()}
    for name, settings in (cases | {"The paper's model; all 50 sizes": {}}).items():
        optimum, ours = prove(settings), median_seconds(partial(prove, settings))
        town = load_scenario("base", settings)
        structure = MFV(town, "joint").structure()
        whole = plain_program(structure, partial(every_way, town)) if settings else None
        yield (
            name,
            f"{ours:.2f}",
            *(beside(whole, optimum, ours) if whole else ("", "", "")),
            *beside(plain_program(structure, structure.menu), optimum, ours),
        )
