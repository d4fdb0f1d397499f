"""Print how the stochastic model errs on busy door-to-door cells, and whether it warns of that.

python benchmarks/bunching.py

The warning's limits were chosen on the seeds below 1,300, so these are others.
"""

import numpy as np

from mixbus.experiments import simulate
from mixbus.framework import solve
from mixbus.problems import SFF, Scenario

SEEDS = range(2_000, 2_500)
SIZES = ([4, 8, 12, 16, 24, 36, 48], [8, 14, 24, 40], [12], [24], [50])


def busy_cell(seed: int) -> Scenario:
    """One small region in one period. Half of them have no line haul."""
    rng = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return low * (high / low) ** rng.random()

    line_haul = 0 if rng.random() < 0.5 else between(0.2, 6)
    length, width, trips = between(0.4, 3), between(0.4, 2.5), between(30, 3_000)
    hours = between(1.5, 14)
    sizes = SIZES[rng.choice(len(SIZES), p=[0.4, 0.3, 0.1, 0.1, 0.1])]
    parameters = {"model": "stochastic", "bus_sizes": sizes}
    if rng.random() < 0.6:
        parameters["value_of_waiting"] = between(6, 24)
        parameters["operating_cost_per_hour"] = between(20, 130)
    region = {"line_haul": line_haul, "length": length, "width": width, "trips": [trips * hours]}
    return Scenario(
        {
            "parameters": parameters,
            "flexible": {"speed": between(12, 30)},
            "periods": [{"hours": hours}],
            "regions": [region],
        }
    )


if __name__ == "__main__":
    errors: dict[bool, list[float]] = {True: [], False: []}
    for seed in SEEDS:
        plan = solve(SFF(busy_cell(seed), "cheapest" if seed % 2 else "joint"), "exact").solution
        simulated = simulate(plan, days=max(12, int(60_000 / plan.trips))).simulated_cost
        is_warned = any("may bunch" in warning for warning in plan.warnings)
        errors[is_warned].append(plan.total_cost / simulated - 1)
    print("| Warned | Cells | Median error | Over 3% too cheap | Worst |\n" + "|---" * 5 + "|")
    for is_warned, found in errors.items():
        print(
            f"| {'Yes' if is_warned else 'No'} | {len(found)} | {np.median(found):+.1%} | "
            f"{sum(error < -0.03 for error in found)} | {min(found):+.1%} |"
        )
