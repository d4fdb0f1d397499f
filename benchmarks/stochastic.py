"""Print the stochastic model's planned and simulated costs, beside those of flat load factors.

python benchmarks/stochastic.py

Each operation is solved under `joint` dispatch. The paper's model gets each load factor from 0.4
to 1, for both services; all those plans are simulated, and the best again with another seed.
"""

from pathlib import Path

from towns import town

from mixbus.experiments import Simulation, recommend, simulate
from mixbus.problems import Plan, Scenario, load_scenario

FACTORS = (0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1.0)
SIZES = {"bus_sizes": [4, 8, 12, 16, 24, 36, 48]}


def simulated(plan: Plan, riders: int, seed: int) -> Simulation:
    return simulate(plan, days=min(int(riders / plan.trips) + 3, 5_000), seed=seed)


def best_flat(scenario: Scenario) -> Plan:
    plans = {}
    for factor in FACTORS:
        loads = {f"{service}.load_factor": factor for service in ("conventional", "flexible")}
        for plan in recommend(scenario.override(loads), time_limit=3).plans:
            plans.setdefault(
                (plan.fleets, tuple((c.zones, c.buses, c.seats) for c in plan.cells)), plan
            )
    return min(plans.values(), key=lambda plan: simulated(plan, 30_000, seed=1).simulated_cost)


def row(name: str, scenario: Scenario) -> str:
    plans = recommend(scenario.override({"model": "stochastic"})).plans
    single = next(plan for plan in plans if plan.operation in ("SFC", "SFF"))
    ours, flat, simple = (simulated(p, 500_000, 2) for p in (plans[0], best_flat(scenario), single))
    cost, factor = ours.simulated_cost, flat.plan.scenario.service("flexible").load_factor
    return (
        f"| {name} | {ours.plan.operation} | {ours.planned_cost:,.0f} | {cost:,.0f} ± "
        f"{ours.standard_error:,.0f} | {ours.planned_cost / cost - 1:+.1%} | "
        f"{flat.simulated_cost / cost - 1:+.1%} ({flat.plan.operation}, {factor:g}) | "
        f"{simple.simulated_cost / cost - 1:+.1%} |"
    )


if __name__ == "__main__":
    print("| Town | Chosen | Planned | Simulated | Error | Best flat factor | Best single fleet |")
    print("|---" * 7 + "|")
    towns = {"Gilroy": load_scenario(Path(__file__).parents[1] / "examples" / "gilroy.csv")}
    for seed, trips in enumerate((1, 1, 5, 5, 20, 20, 100, 100, 500, 500, 2000, 2000), start=701):
        name = f"{trips:,} an hour{', varied' * (varied := seed % 4 in (2, 3))}"
        towns[name] = town(3, trips, seed, varied).override(SIZES)
    for name, scenario in (towns | {"Base case": load_scenario("base")}).items():
        print(row(name, scenario), flush=True)
