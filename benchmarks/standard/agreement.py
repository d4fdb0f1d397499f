"""Repeat COCO's table for bbob-mixint in 5 dimensions, and print ours beside theirs.

python benchmarks/standard/agreement.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from mixbus.experiments import StudyResults, run_study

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
    print("| Optimizer | Entries | Neither reached it | Within a factor of two ", end="")
    print("| Ours quicker | Ours slower | Median ratio |")
    print("|---" * 7 + "|")
    for name, its in [*both.groupby("algorithm", sort=False), ("All", both)]:
        ratio = its["ratio"].dropna()
        near = ratio.between(0.5, 2).sum()
        counts = [len(its), len(its) - len(ratio), f"{near} ({near / len(ratio):.0%})"]
        counts += [(ratio < 0.5).sum(), (ratio > 2).sum(), f"{ratio.median():.2f}"]
        print(f"| {name} | {' | '.join(map(str, counts))} |")


def print_functions(both: pd.DataFrame) -> None:
    columns = [(name, target) for name, targets in SHOWN.items() for target in targets]
    print(f"\n| Function | {' | '.join(f'`{name}` to {target:g}' for name, target in columns)} |")
    print("|---" * (1 + len(columns)) + "|")
    for function, its in both.groupby("function"):
        rows = its.set_index(["algorithm", "target"]).loc[columns]
        print(f"| f{function} | {' | '.join(map(cell, rows['ours'], rows['theirs']))} |")


def cell(ours: float, theirs: float) -> str:
    text = " / ".join(f"{each:,.0f}" if np.isfinite(each) else "never" for each in (ours, theirs))
    return text if ours <= 2 * theirs and theirs <= 2 * ours else f"**{text}**"


if __name__ == "__main__":
    results = run_study(HERE / "coco.toml", sys.argv[1])
    assert isinstance(results, StudyResults)
    both = entries(results)
    both.to_csv(Path(sys.argv[1], "agreement.csv"), index=False)
    print_agreement(both)
    print_functions(both)
