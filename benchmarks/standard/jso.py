"""Repeat jSO's table for CEC2017 in 10 dimensions, and print ours beside the published one.

python benchmarks/standard/jso.py FOLDER [SPECIFICATION]

Only means and standard deviations are published, so the test is Welch's, two-sided, at 5%. The
published figures have five digits, and a difference within that rounding is none.
"""

import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import ttest_ind_from_stats

from mixbus.experiments import Study, run_study
from mixbus.experiments.comparison.statistics import ALPHA
from mixbus.experiments.comparison.statistics.pairs import holm

HERE = Path(__file__).parent
THEIR_RUNS = 51


def compared(summary: pd.DataFrame) -> pd.DataFrame:
    published = pd.read_csv(HERE / "jso-published.csv", comment="#")
    ours = summary.assign(function=summary["problem"].str.extract(r"/f(\d+)/")[0].astype(int))
    both = published.merge(ours, on="function", suffixes=("_theirs", ""), validate="one_to_one")
    figures = both[["mean", "std", "runs", "mean_theirs", "std_theirs"]].to_numpy().T
    test = ttest_ind_from_stats(*figures, THEIR_RUNS, equal_var=False)
    is_equal = np.isclose(both["mean"], both["mean_theirs"], rtol=5e-5, atol=0)
    both["p"] = np.where(is_equal, 1, test.pvalue)
    return both.assign(p_holm=holm(both["p"].tolist()))


def print_table(both: pd.DataFrame) -> None:
    print("| Function | Ours | Published | p |\n|---|---|---|---|")
    for row in both.itertuples():
        p = f"**{row.p:.2g}**" if row.p < ALPHA else f"{row.p:.2g}"
        cells = f"{row.mean:.4g} ± {row.std:.3g}", f"{row.mean_theirs:.4g} ± {row.std_theirs:.3g}"
        print(f"| f{row.function} | {cells[0]} | {cells[1]} | {p} |")
    alike, corrected = ((both[key] >= ALPHA).sum() for key in ("p", "p_holm"))
    print(
        f"\n{alike} of {len(both)} do not differ significantly; {corrected} with Holm's correction."
    )


if __name__ == "__main__":
    keys = tomllib.loads((HERE / "jso.toml").read_text("utf-8"))
    keys["algorithms"] = sys.argv[2:] or keys["algorithms"]
    print_table(compared(run_study(Study(**keys), sys.argv[1]).summary))
