"""Seeded random scenarios, for benchmarks."""

import numpy as np

from ...framework.control import whole_number
from ...framework.support.errors import InputError
from .limits import MAX_PERIODS, MAX_REGIONS
from .scenario import Scenario


def generate_scenario(
    regions: int, *, periods: int = 4, spread: float = 0.3, staggered: bool = False, seed: int = 1
) -> Scenario:
    """A random town of regions like the paper's: 2 to 5 miles a side, 2 to 7 from the terminal.

    Peak demand is log-normal around 65 trips per square mile per hour, and falls to a tenth over
    the day.

    Args:
        regions: How many.
        periods: How many, of equal length.
        spread: The deviation of the logarithm of peak demand.
        staggered: Whether each region peaks in a period of its own, and not all in the first.
        seed: One seed gives one town.

    Returns:
        The scenario.

    Raises:
        InputError: If a number is out of range.
    """
    regions = whole_number("regions", regions, 1)
    periods = whole_number("periods", periods, 1)
    if regions > MAX_REGIONS or periods > MAX_PERIODS or not 0 <= spread <= 3:
        raise InputError(
            f"A generated scenario has at most {MAX_REGIONS:,} regions and {MAX_PERIODS} periods, "
            "and a spread from 0 to 3."
        )
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    sides = rng.uniform(2, 5, (regions, 2)).round(1).tolist()
    hauls = rng.uniform(2, 7, regions).round(1).tolist()
    peak_period = rng.integers(periods, size=(regions, 1)) * staggered
    profile = np.geomspace(1, 0.1, periods)[(np.arange(periods) - peak_period) % periods]
    peak = 65 * rng.lognormal(0, spread, (regions, 1))
    demand = np.maximum((peak * profile * rng.lognormal(0, 0.2, profile.shape)).round(1), 0.1)
    # The first quarter of the day has the paper's rush-hour speeds.
    rush = {"conventional": 20, "flexible": 18}
    clear = {"conventional": 30, "flexible": 25}
    peaks = "staggered" if staggered else "coinciding"
    name = f"{regions} regions, {peaks} peaks, spread {spread:g}, seed {seed}"
    day = [
        {"name": str(i + 1), "hours": 24 / periods, "speed": clear if 4 * i >= periods else rush}
        for i in range(periods)
    ]
    town = [
        {"name": f"R{k + 1}", "line_haul": haul, "length": length, "width": width, "demand": row}
        for k, (haul, (length, width), row) in enumerate(zip(hauls, sides, demand, strict=True))
    ]
    return Scenario({"name": name, "units": "us", "periods": day, "regions": town})
