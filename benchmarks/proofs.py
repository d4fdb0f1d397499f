"""Proofs.

One run of `exact` each, tables included. In the suite's `a` scenarios all regions peak together. In
the `b` scenarios and the staggered ones they do not, which makes proofs harder.
"""

import time
from pathlib import Path

from timing import Rows

from mixbus.framework import load_plugin, solve
from mixbus.problems import OPERATIONS, Scenario, generate_scenario, load_scenario

FOUR_SIZES = {"bus_sizes": [16, 24, 36, 48]}
WEIGHTS = [2 ** (step / 4) for step in range(-12, 13)]


def cases() -> list[tuple[str, Scenario, str, str, int]]:
    named = [
        ("suite-064b", "MFV", "paper"),
        ("suite-256b", "MFV", "paper"),
        ("base", "SFV", "joint"),
        ("base", "MFV-shared", "joint"),
        ("suite-008b", "MFV", "joint"),
        ("suite-032a", "MFV", "joint"),
        ("suite-032b", "MFV", "joint"),
        ("base", "three-fleet", "cheapest"),
        ("small", "three-fleet", "joint"),
    ]
    return [
        *((name, load_scenario(name), operation, rule, 60) for name, operation, rule in named),
        ("base, four sizes", load_scenario("base", FOUR_SIZES), "MFV-shared", "joint", 60),
        ("4 regions, 48 periods", generate_scenario(4, periods=48), "MFV", "paper", 60),
        (
            "12 by 18, staggered",
            generate_scenario(12, periods=18, staggered=True, seed=5),
            "MFV",
            "joint",
            10,
        ),
        (
            "30 by 24, staggered",
            generate_scenario(30, periods=24, staggered=True),
            "MFV",
            "joint",
            20,
        ),
        ("1,000 by 96", generate_scenario(1000, periods=96, seed=100), "MFV", "joint", 20),
    ]


def weighted(weight: float) -> Scenario:
    values = {"value_of_riding": 5, "value_of_waiting": 12, "value_of_access": 12}
    return load_scenario("base", {name: weight * value for name, value in values.items()})


def measure() -> Rows:
    load_plugin(Path(__file__).parents[1] / "examples" / "three_fleets.py")
    yield "Scenario", "Operation", "Dispatch", "Seconds", "Gap left"
    for name, scenario, operation, dispatch, limit in cases():
        started = time.perf_counter()
        result = solve(OPERATIONS[operation](scenario, dispatch), "exact", time_limit=limit)
        seconds, gap = time.perf_counter() - started, 1 - result.lower_bound / result.cost
        yield name, operation, dispatch, f"{seconds:.2f}", f"{gap:.3%}" if gap else "none"
    results = [solve(OPERATIONS["MFV"](weighted(weight), "joint"), "exact") for weight in WEIGHTS]
    assert all(result.proven_optimal for result in results)
    slowest = max(result.seconds for result in results)
    yield (
        "base, the slowest of 25 weights on riders' time, from 1/8 to 8",
        "MFV",
        "joint",
        f"{slowest:.2f}",
        "none",
    )
