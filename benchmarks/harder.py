"""Direct dispatch, caps and fronts.

Base MFV. Rates are of random designs, with the violation where there is a cap; medians of five.
Proofs are one run each, under `joint` dispatch, tables included.
"""

import time

import numpy as np
from timing import Rows, median_seconds

from mixbus.experiments import front
from mixbus.framework import solve
from mixbus.problems import MFV, load_scenario


def rate(caps: dict[str, float]) -> float:
    problem = MFV(load_scenario("base", caps), "direct")
    shape = (30, 10_000, len(problem.lower))
    batches = np.random.default_rng(1).integers(problem.lower, problem.upper + 1, shape)

    def score() -> None:
        for X in batches:
            problem.evaluate(X)
            if caps:
                problem.violation(X)

    score()
    return shape[0] * shape[1] / median_seconds(score)


def measure() -> Rows:
    yield "Work", "Result"
    free, capped = rate({}), rate({"agency_budget": 4e4, "max_buses": 70})
    yield "`direct`, designs a second", f"{free:,.0f}; {capped / free:.0%} of that with caps"
    cases = [{"agency_budget": 40_000}, {"max_buses": 70}, {"agency_budget": 20_000}]
    cases.append({"agency_budget": 41_000, "max_buses": 60})
    for sizes, caps in [*(("16,24,36,48", c) for c in cases), *(("none", c) for c in cases[:2])]:
        result = solve(MFV(load_scenario("base", caps | {"bus_sizes": sizes}), "joint"), "exact")
        settled = result.proven_optimal or result.proven_infeasible
        outcome = "proven" if settled else f"{1 - (result.lower_bound or 0) / result.cost:.2%} gap"
        stated = ", ".join(f"`{name}={value}`" for name, value in caps.items())
        yield (
            f"{stated}; {'all' if sizes == 'none' else 'four'} sizes",
            f"{outcome} in {result.seconds:.1f} s",
        )
    started, found = time.perf_counter(), front(load_scenario("base"))
    proven, seconds = sum(map(bool, found.weights)), time.perf_counter() - started
    yield (
        "`front`",
        f"{proven} proven points in {seconds:.0f} s, uncertainty {found.uncertainty:.3%}",
    )
