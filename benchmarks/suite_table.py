"""Print the table of docs/benchmark-suite.md from the results of examples/suite.toml.

python benchmarks/suite_table.py results
"""

import sys

from mixbus.experiments import load_study

results = load_study(sys.argv[1])
runs = results.runs.assign(regions=results.runs.scenario.str[6:9].astype(int))
print("| Regions | " + " | ".join(f"`{name}`" for name in results.algorithms) + " |")
print("|---" * (len(results.algorithms) + 1) + "|")
for regions, of_size in runs.groupby("regions"):
    groups = [of_size[of_size.algorithm == name] for name in results.algorithms]
    cells = [f"{100 * group.gap.median():.3f} ({group.success.sum()})" for group in groups]
    print(f"| {regions} | " + " | ".join(cells) + " |")
