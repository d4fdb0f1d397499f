"""Repeat COCO's table for bbob-mixint in 5 dimensions, and print ours beside theirs.

python benchmarks/standard/agreement.py FOLDER
"""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from mixbus.experiments import Study, StudyResults, run_study

HERE = Path(__file__).parent
THEIR_NAMES = {"cma-es": "CMA-ES-pycma", "scipy-de": "DE-scipy", "random": "RANDOMSEARCH"}
SHOWN = {"cma-es": (0.1, 1e-7), "scipy-de": (0.1, 1e-7), "random": (10, 1)}


def entries(results: StudyResults) -> pd.DataFrame:
    """A row per function, optimizer and target of the published table."""
    published = pd.read_csv(HERE / "published.csv", comment="#").drop(columns="successes")
    theirs = published.melt(["function", "algorithm"], var_name="target", value_name="theirs")
    theirs["algorithm"] = theirs["algorithm"].map({v: k for k, v in THEIR_NAMES.items()})
    theirs["target"] = theirs["target"].map(float)
    ours = results.runtimes.rename(columns={"expected_evaluations": "ours"})
    ours["function"] = ours["problem"].str.extract(r"/f(\d+)/")[0].astype(int)
    both = theirs.merge(ours, on=["function", "algorithm", "target"], validate="one_to_one")
    return both.assign(ratio=both["ours"] / both["theirs"])


def print_agreement(both: pd.DataFrame) -> None:
    """Entries that neither side reached are left out. One that only one side reached is a miss."""
    print("| Optimizer | Entries | Within a factor of two | Ours quicker | Ours slower ", end="")
    print("| Median ratio | Our two seeds within a factor of two |")
    print("|---" * 7 + "|")
    for name, entries in [*both.groupby("algorithm", sort=False), ("All", both)]:
        ratio, by_chance = entries["ratio"].dropna(), (entries["ours"] / entries["again"]).dropna()
        cells = [name, len(ratio), f"{ratio.between(0.5, 2).mean():.0%}"]
        cells += [(ratio < 0.5).sum(), (ratio > 2).sum(), f"{ratio.median():.2f}"]
        cells += [f"{by_chance.between(0.5, 2).mean():.0%}"]
        print(f"| {' | '.join(map(str, cells))} |")


def print_functions(both: pd.DataFrame) -> None:
    columns = [(name, target) for name, targets in SHOWN.items() for target in targets]
    print(f"\n| Function | {' | '.join(f'`{name}` to {target:g}' for name, target in columns)} |")
    print("|---" * (1 + len(columns)) + "|")
    for function, entries in both.groupby("function"):
        rows = entries.set_index(["algorithm", "target"]).loc[columns]
        print(f"| f{function} | {' | '.join(map(cell, rows['ours'], rows['theirs']))} |")


def cell(ours: float, theirs: float) -> str:
    text = " / ".join(f"{each:,.0f}" if np.isfinite(each) else "never" for each in (ours, theirs))
    return text if ours <= 2 * theirs and theirs <= 2 * ours else f"**{text}**"


if __name__ == "__main__":
    keys = tomllib.loads((HERE / "coco.toml").read_text("utf-8"))
    # The second seed shows how much of any difference is chance.
    both, again = (
        entries(run_study(Study(**keys, seed=seed), Path(sys.argv[1], f"seed-{seed}")))
        for seed in (1, 2)
    )
    both["again"] = again["ours"]
    both.to_csv(Path(sys.argv[1], "agreement.csv"), index=False)
    print_agreement(both)
    print_functions(both)
