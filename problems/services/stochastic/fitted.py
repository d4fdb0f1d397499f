"""The stochastic model's fitted constants. `python benchmarks/fit_stochastic.py` finds them."""

from typing import NamedTuple


class Fit(NamedTuple):
    # A tour's length, fitted to simulated tours. Symbols are those of `real_tours`.
    per_door: float = 1.1  # c
    few_doors: float = 25.2  # k_0
    # Buses missed, fitted to the exact queue. Symbols are those of `full_buses`.
    tail: float = 0.199  # b
    growth: float = 0.503  # a
    delay: float = 2.54  # n_0
    # The variance of headways, fitted to simulated cells of generated towns.
    sharing: float = 3.11  # how it falls as more zones share the buses
    steadiness: float = 0.105  # how it falls as tours vary less
    drift_power: float = 2.48  # the power of the tours' spread
    settling: float = 3.12  # how it falls in a period of few round trips
    damping: float = 1.22  # how it falls with layover
    filling: float = 0.14  # the share of it that makes loads vary


FIT = Fit()
