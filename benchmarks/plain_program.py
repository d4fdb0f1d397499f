"""Beside one plain integer program.

What an operations researcher would write: a binary for each fleet's size, for each region's zone
count, and for each cell's fleet, size, zone count and number of buses; and an integer for the buses
owned of each size. It gets the same costs and the same ranges of buses as `exact`, and HiGHS's
defaults, with no gap allowed and a limit of 120 s. Building it is not timed; `exact`'s tables are.
"""

import time

import highspy
import numpy as np
from timing import Rows, median_seconds

from mixbus.framework import BlockStructure, solve
from mixbus.problems import MFV, load_scenario

LIMIT = 120.0


def plain_program(structure: BlockStructure) -> highspy.Highs:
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
            menu, by_size = structure.menu(fleet, level), {}
            owned = model.addIntegral(obj=menu.price)
            chosen = model.addBinaries(len(menu.cost), obj=menu.cost.tolist())
            entries = np.repeat(np.arange(menu.counts.size), menu.counts.ravel())
            periods, its_rows = np.divmod(entries, menu.counts.shape[1])
            for choice, period, row in zip(
                chosen, periods.tolist(), its_rows.tolist(), strict=True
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


def measure() -> Rows:
    yield (
        "Base MFV `joint`",
        "Columns",
        "Plain program, s",
        "Its gap",
        "`exact`, s",
        "Times as fast",
    )
    for name, sizes in (("four sizes", [16, 24, 36, 48]), ("all 50 sizes", None)):

        def problem(sizes: list[int] | None = sizes) -> MFV:
            return MFV(load_scenario("base", {"bus_sizes": sizes}), "joint")

        ours, optimum = (
            median_seconds(lambda: solve(problem(), "exact")),
            solve(problem(), "exact").cost,
        )
        model = plain_program(problem().structure())
        model.setOptionValue("mip_rel_gap", 0.0)
        model.setOptionValue("time_limit", LIMIT)
        started = time.perf_counter()
        model.run()
        taken, info = time.perf_counter() - started, model.getInfo()
        assert info.mip_dual_bound - 0.01 <= optimum <= info.objective_function_value + 0.01
        gap, ratio = (f"{info.mip_gap:.2%}", "over ") if info.mip_gap > 1e-9 else ("none", "")
        yield (
            name,
            f"{model.getNumCol():,}",
            f"{taken:.1f}",
            gap,
            f"{ours:.2f}",
            f"{ratio}{taken / ours:,.0f}",
        )
