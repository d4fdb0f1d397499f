"""Does finding headways analytically save the GA work? The table in docs/reproducing.md.

python examples/direct.py results
"""

import sys

from mixbus.experiments import Study, run_study
from mixbus.problems import MFV, load_scenario

base = load_scenario("base")
problems = {rule: MFV(base, rule) for rule in ("paper", "direct")}
study = Study(problems=problems, algorithms=["iga", "annealing"], runs=20, budget=25_000)
results = run_study(study, sys.argv[1])

# Each encoding has an optimum of its own, so measure both against the lower.
optimum = results.runs.reference_cost.min()
print("Encoding, optimizer, runs within 1%, their median evaluations to get there, median gap")
for (problem, algorithm), runs in results.runs.groupby(["problem", "algorithm"], sort=False):
    steps = results.traces.query("problem == @problem and algorithm == @algorithm")
    near = steps[steps.cost <= 1.01 * optimum].groupby("run").evaluation.min()
    gap = runs.best_cost.median() / optimum - 1
    print(f"{problem}, {algorithm}, {len(near)}, {near.median():.0f}, {gap:.3%}")
