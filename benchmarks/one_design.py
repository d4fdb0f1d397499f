"""One design a call.

Microseconds a call, over BBOB's 24 functions in 10 dimensions with 5,000 points each; the least of
five timings, taken in turn. ioh has its own logger, which writes only improvements. The points are
drawn beforehand, so that no optimizer's own work is in the time.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import ioh
import numpy as np
from timing import Rows, seconds

from mixbus.algorithms import Minimizer
from mixbus.framework import Objective, Optimizer, Real, solve
from mixbus.problems import load_problem

FUNCTIONS, DIMENSION, CALLS = range(1, 25), 10, 5_000
POINTS = list(np.random.default_rng(1).uniform(-5, 5, (CALLS, DIMENSION)))


def search(cost: Callable[[np.ndarray], object]) -> None:
    for point in POINTS:
        cost(point)


class Direct(Optimizer):
    variable_kinds = (Real,)

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        search(objective)


class Adapted(Minimizer):
    def minimize(self, f: Any, lower: Any, upper: Any, budget: int, rng: Any) -> None:
        search(f)


def in_ioh(function: int) -> float:
    problem = ioh.get_problem(function, 1, DIMENSION)
    with tempfile.TemporaryDirectory() as folder:
        problem.attach_logger(logger := ioh.logger.Analyzer(root=folder))
        taken = seconds(partial(search, problem))
        logger.close()
    return taken


def in_mixbus(optimizer: Optimizer, function: int) -> float:
    problem = load_problem(f"bbob/f{function}/d{DIMENSION}")
    return seconds(partial(solve, problem, optimizer, CALLS, 1))


def measure() -> Rows:
    ways = {
        "ioh alone": in_ioh,
        "`solve`": partial(in_mixbus, Direct()),
        "`solve`, through `Minimizer`": partial(in_mixbus, Adapted()),
    }
    timings = [[[way(f) for way in ways.values()] for _ in range(5)] for f in FUNCTIONS]
    microseconds = 1e6 * np.min(timings, axis=1).mean(axis=0) / CALLS
    yield "Loop", "µs a call", "Times ioh's"
    for name, each in zip(ways, microseconds, strict=True):
        yield name, f"{each:.1f}", f"{each / microseconds[0]:.1f}"
