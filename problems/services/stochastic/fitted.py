"""The stochastic model's fitted constants. `python benchmarks/fit_stochastic.py` finds them."""

from typing import NamedTuple


class Fit(NamedTuple):
    # A tour's length, against simulated tours.
    per_door: float = 1.1
    few_doors: float = 25.2
    # Buses missed, against the exact queue.
    tail: float = 0.199
    growth: float = 0.503
    delay: float = 2.54
    # Uneven departures, against simulated cells of generated towns.
    sharing: float = 3.11
    steadiness: float = 0.105
    drift_power: float = 2.48
    settling: float = 3.12
    damping: float = 1.22
    filling: float = 0.14


FIT = Fit()
