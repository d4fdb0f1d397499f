"""Fit the constants of problems/services/stochastic/fitted.py, and print them with their errors.

python benchmarks/fit_stochastic.py [tours] [queues] [departures]

Each part takes the earlier parts' constants from that file, so copy them in before going on.
Towns have seeds from 500, which benchmarks/stochastic.py does not use.
"""

import sys
from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import poisson
from towns import town

from mixbus.framework import solve
from mixbus.problems import SFF
from mixbus.problems.costs.costing import Costing
from mixbus.problems.services.stochastic.fitted import FIT, Fit
from mixbus.problems.services.stochastic.full_buses import buses_missed
from mixbus.problems.services.stochastic.real_tours import tour_length
from mixbus.problems.simulator.cells import running_cells
from mixbus.problems.simulator.tours import random_stops, short_tours, tour_lengths


def fit(names: str, errors: Callable[[Fit], np.ndarray]) -> None:
    def with_values(values: np.ndarray) -> Fit:
        return FIT._replace(**dict(zip(names.split(), values, strict=True)))

    start = [getattr(FIT, name) for name in names.split()]
    found = least_squares(lambda values: errors(with_values(values)), start, bounds=(0, np.inf))
    for name, value in zip(names.split(), found.x, strict=True):
        print(f"    {name}: float = {value:.3g}")
    rms, worst = np.sqrt(np.mean(found.fun**2)), np.abs(found.fun).max()
    print(f"{len(found.fun)} cases: root mean square error {rms:.1%}, worst {worst:.1%}")


def tours() -> None:
    """Errors are shares of a tour's length."""
    rng, rows = np.random.default_rng(500), []
    for aspect, doors in product((1, 1.5, 2.5, 4, 8, 20), (3, 4, 5, 7, 10, 14, 20, 30, 45, 80)):
        sides = aspect**0.5, aspect**-0.5
        stops = random_stops(rng, sides, doors, 100 + 100_000 // doors**2)
        rows.append((doors, sum(sides), tour_lengths(short_tours(stops)).mean()))
    doors, half_perimeter, length = np.array(rows).T
    fit(
        "per_door few_doors",
        lambda f: tour_length(doors, half_perimeter, 1, f) / length - 1,
    )


def queues() -> None:
    """Errors are shares of the whole wait, which is half a headway and the buses missed."""
    cases = list(
        product((1, 2, 4, 8, 16, 32, 64), (0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95, 1), (3, 10, 30, 100))
    )
    exact = np.array([_missed(places * load, places, buses) for places, load, buses in cases])
    places, load, buses = np.array(cases).T
    fit(
        "tail growth delay",
        lambda f: (buses_missed(places * load, places, buses, 1, f) - exact) / (0.5 + exact),
    )


def _missed(riders: float, places: int, buses: int) -> float:
    """The queue's distribution, bus by bus. The first and last meet part of a headway's riders."""
    left, shares = 0.0, (np.arange(4) + 0.5) / 4
    for first in shares:
        queue = np.ones(1)
        for share in [first, *[1] * (buses - 1), 1 - first, *[0] * 200]:
            queue = np.convolve(queue, poisson.pmf(np.arange(3 * places + 20), riders * share))
            queue = np.append(queue[: places + 1].sum(), queue[places + 1 : 1000])
            left += (now := queue @ np.arange(len(queue)))
            if not share and now < 1e-9:
                break
    return left / len(shares) / (riders * buses)


def departures() -> None:
    """Errors are shares of a cell's mean wait."""
    rng, cases = np.random.default_rng(500), []
    for seed in range(500, 560):
        scenario = town(1, 2000 ** rng.random(), seed, varied=seed % 3 > 0)
        scenario = scenario.override({"model": "stochastic", "bus_sizes": [4, 8, 12, 16, 24, 36]})
        plan = solve(SFF(scenario, "joint" if seed % 4 < 2 else "cheapest"), "exact").solution
        costing = Costing(scenario, "flexible")
        for running in running_cells(plan):
            planned = running.planned
            days = running.run(min(int(20_000 / planned.trips) + 4, 3000), rng).days
            wait = days.hours_waited.sum() / days.riders.sum()
            cases.append((costing.service, running.cell, planned.headway_hours, wait))
    fit(
        "sharing steadiness drift_power settling damping filling",
        lambda f: np.array([s.waiting_time(cell, h, f) / wait - 1 for s, cell, h, wait in cases]),
    )


if __name__ == "__main__":
    for part in (tours, queues, departures):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
