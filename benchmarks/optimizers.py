"""One run.

25,000 evaluations of base MFV; medians of 15 seeds, taken in turn. "Bare" is the library with
the same settings and no mixbus wrapper.
"""

from functools import partial
from statistics import median

import bare
from timing import Rows, seconds

from mixbus.framework import solve
from mixbus.problems import MFV, load_scenario

BUDGET = 25_000
BARE = {"deap-ga[step_rate=0]": bare.deap_ga, "pymoo-ga": bare.pymoo_ga}


def measure() -> Rows:
    problem = MFV(load_scenario("base"))
    solve(problem, "random", 300_000)
    names = ("iga", "shade", "annealing", "ils", "cma-es", "deap-ga", *BARE, "pymoo-de")
    times, bare_times = {name: [] for name in names}, {name: [] for name in BARE}
    for seed in range(1, 16):
        for name in names:
            times[name].append(seconds(partial(solve, problem, name, BUDGET, seed)))
            if name in BARE:
                bare_times[name].append(seconds(partial(BARE[name], problem, BUDGET, seed)))
    yield "Optimizer", "Seconds", "Times `iga`", "Bare, seconds", "Wrapper adds"
    for name in names:
        taken, wrapper = median(times[name]), ("", "")
        if name in BARE:
            alone = median(bare_times[name])
            wrapper = f"{alone:.3f}", f"{taken / alone - 1:+.0%}"
        yield f"`{name}`", f"{taken:.3f}", f"{taken / median(times['iga']):.1f}", *wrapper
