"""Scaling.

MFV on generated scenarios, each in a fresh process. Tables and evaluation are medians of three;
`exact` is one run. Memory is the process's peak so far, with about 90 MB for Python and the
benchmarks' libraries.
"""

import multiprocessing
import re
from itertools import product
from pathlib import Path

import numpy as np
from timing import Rows, median_seconds

from mixbus.framework import solve
from mixbus.problems import MFV, generate_scenario


def peak_megabytes() -> str:
    """Linux only; `resource` would report the parent's peak as well."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f"{int(found[1]) / 1024:,.0f}" if found else "–"


def one_size(regions: int, periods: int) -> list[str]:
    scenario, cells = generate_scenario(regions, periods=periods, seed=100), regions * periods
    lowest = MFV(scenario).lower
    tables = median_seconds(lambda: MFV(scenario).evaluate(lowest), 3)
    problem = MFV(scenario)
    problem.evaluate(lowest)
    row = [
        f"{regions}",
        f"{periods}",
        f"{tables:.3f}",
        f"{1e6 * tables / cells:.0f}",
        peak_megabytes(),
    ]
    X = np.random.default_rng(1).integers(
        lowest, problem.upper + 1, (500_000 // cells, len(lowest))
    )
    per_design = median_seconds(lambda: problem.evaluate(X), 3) / len(X)
    row += [f"{1e6 * per_design:,.1f}", f"{1e9 * per_design / cells:.0f}", peak_megabytes()]
    result = solve(problem, "exact")
    return [
        *row,
        f"{result.seconds:.1f}" + " (unproven)" * (not result.proven_optimal),
        peak_megabytes(),
    ]


def measure() -> Rows:
    yield (
        *("Regions", "Periods", "Tables, s", "µs a cell", "MB"),
        *("A design, µs", "ns a cell", "MB", "`exact`, s", "MB"),
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for periods, regions in product((4, 48), (4, 40, 400)):
            yield pool.apply(one_size, (regions, periods))
