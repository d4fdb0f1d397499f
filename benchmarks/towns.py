"""Generated towns of any demand and shape, for fitting and judging the stochastic model."""

import numpy as np

from mixbus.problems import Scenario, generate_scenario


def town(regions: int, trips_an_hour: float, seed: int, varied: bool = False) -> Scenario:
    """A generated town whose regions average so many trips an hour at their peaks.

    A `varied` one also has smaller or thinner regions, shorter hauls and periods, and other prices.
    """
    data = generate_scenario(regions, staggered=seed % 2 == 0, seed=seed).to_dict()
    rng = np.random.default_rng(seed)
    if varied:
        for region in data["regions"]:
            for key, least in (("length", 0.3), ("width", 0.12), ("line_haul", 0.02)):
                region[key] *= least ** rng.random()
        for period in data["periods"]:
            period["hours"] *= 0.3 ** rng.random()
        data["parameters"] = {
            "value_of_waiting": 6 * 4 ** rng.random(),
            "operating_cost_per_hour": 20 * 6 ** rng.random(),
        }
    peaks = [max(r["demand"]) * r["length"] * r["width"] for r in data["regions"]]
    return Scenario(data).override({"demand_scale": trips_an_hour / np.mean(peaks)})
