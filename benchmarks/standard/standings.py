"""Run each suite's study, and print where every optimizer stands on it.

python benchmarks/standard/standings.py FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

from mixbus.experiments import run_study

SUITES = ("bbob", "bbob-mixint", "pbo")

columns = {}
for suite in SUITES:
    results = run_study(Path(__file__).with_name(f"{suite}.toml"), Path(sys.argv[1], suite))
    ranking = results.report().tables["ranking"].frame().set_index("algorithm")
    columns[suite] = ranking.apply(
        lambda row: f"{row.mean_rank:.1f}; {row.targets_reached:.0%}", axis=1
    )
    print(f"{suite}: critical difference {results.ranking['critical_difference'][0]:.1f}")
table = pd.DataFrame(columns).fillna("–")
print(f"\n| Optimizer | {' | '.join(table.columns)} |\n" + "|---" * (1 + len(SUITES)) + "|")
for name, row in table.iterrows():
    print(f"| `{name}` | {' | '.join(row)} |")
