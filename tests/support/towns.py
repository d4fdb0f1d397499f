"""Random scenarios that use every parameter."""

import numpy as np
from hypothesis import strategies as st

from mixbus.problems import MFC, MFF, MFV, SFC, SFF, Scenario

seeds = st.integers(0, 2**32 - 1)
operations = st.sampled_from([SFC, SFF, MFC, MFF, MFV])
rules = st.sampled_from(["paper", "printed", "cheapest"])


def random_town(seed, most_regions=3, most_periods=4, sizes=5, side=3.0, demand=150):
    """It may have empty cells, no line haul, one region or period, and peaks anywhere."""
    rng = np.random.default_rng(seed)
    regions, periods = rng.integers(1, most_regions + 1), rng.integers(1, most_periods + 1)
    densities = rng.uniform(0.1, 1, (regions, periods)) ** 2 * demand
    densities *= rng.random(densities.shape) > 0.2
    densities[0, 0] += 1
    between, least = rng.uniform, int(rng.integers(5, 30))

    def sometimes(value):
        return value if rng.random() < 0.3 else None

    return Scenario(
        {
            "parameters": {
                "operating_cost_per_hour": between(15, 60),
                "operating_cost_per_seat_hour": between(0, 0.5),
                "capital_cost_per_day": between(20, 400),
                "capital_cost_per_seat_day": between(0, 2),
                "value_of_riding": between(2, 10),
                "value_of_waiting": between(5, 25),
                "value_of_access": between(5, 25),
                "walking_speed": between(2, 4),
                "min_seats": least,
                "max_seats": least + sizes - 1,
                "bus_sizes": rng.integers(4, 60, sizes) if rng.random() < 0.6 else None,
                "max_headway_minutes": sometimes(between(8, 40)),
            },
            "conventional": {
                "express_ratio": between(1, 2.5),
                "load_factor": between(0.7, 1.5),
                "stop_spacing": between(0.1, 0.4),
                "directional_split": between(0.5, 1),
                "min_route_spacing": between(0.7, 1.2),
            },
            "flexible": {
                "express_ratio": between(1, 2.5),
                "load_factor": between(0.7, 1.2),
                "passengers_per_stop": between(1, 2),
                "tour_constant": between(0.8, 1.3),
                "min_zone_area": between(1.5, 2.5),
                "operating_cost_per_hour": sometimes(between(15, 40)),
                "capital_cost_per_day": sometimes(between(20, 100)),
                "bus_sizes": sometimes(rng.integers(4, 25, sizes)),
            },
            "periods": [
                {
                    "hours": between(1, 6),
                    "speed": {"conventional": between(12, 35), "flexible": between(10, 30)},
                }
                for _ in range(periods)
            ],
            "regions": [
                {
                    "line_haul": max(between(-1, 8), 0),
                    "length": between(0.5, side),
                    "width": between(0.5, side),
                    "demand": row,
                }
                for row in densities
            ],
        }
    )


def random_designs(problem, seed, n):
    rng = np.random.default_rng(seed)
    return rng.integers(problem.lower, problem.upper, (n, len(problem.lower)), endpoint=True)
