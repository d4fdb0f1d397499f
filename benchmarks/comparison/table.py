"""Run the studies in this folder, and print the tables of docs/comparison.md.

python benchmarks/comparison/table.py FOLDER
"""

import sys
from pathlib import Path

import pandas as pd

from mixbus.experiments import StudyResults, run_study
from mixbus.experiments.comparison.study.runtimes import Runtimes

SUITES = ("bbob", "mixint-5", "mixint-10", "pbo")


def results_of(name: str) -> StudyResults:
    results = run_study(Path(__file__).with_name(f"{name}.toml"), Path(sys.argv[1], name))
    assert isinstance(results, StudyResults) and results.failures.empty
    return results


def versions(results: StudyResults) -> dict[str, tuple[str, str]]:
    """Each optimizer's tuned and default specification. They are one if no trial did better."""
    tuned = {algorithm.partition("[")[0]: algorithm for algorithm in results.algorithms}
    return {name: (specification, name) for name, specification in tuned.items()}


def column(results: StudyResults, figures: pd.Series, bold: set[str]) -> dict[str, str]:
    """Each optimizer's tuned figure, and then its default one."""
    return {
        f"`{name}`": (f"**{figures[tuned]}**" if tuned in bold else figures[tuned])
        + f" ({figures[default]})"
        for name, (tuned, default) in versions(results).items()
    }


def town_column(results: StudyResults, problem: str) -> dict[str, str]:
    gaps = results.runs[results.runs.problem == problem].groupby("algorithm").gap.mean()
    best = gaps[[tuned for tuned, _ in versions(results).values()]].idxmin()
    tests = results.comparisons[results.comparisons.problem == problem]
    wins = tests[tests.outcome == f"{best} is better"]
    behind = {*wins["first"], *wins["second"]} - {best}
    return column(results, (100 * gaps).map("{:.3f}".format), set(gaps.index) - behind)


def suite_column(results: StudyResults) -> dict[str, str]:
    figures = (100 * pd.Series(Runtimes(results).shares)).map("{:.0f}".format)
    return column(results, figures, bold=set())


def against_shade(results: StudyResults) -> dict[str, dict[str, str]]:
    """On how many functions each peer is clearly ahead of `shade`, or clearly behind."""
    tests, columns = results.comparisons, {}
    for peer in ("jso", "lshade"):
        outcomes = tests.outcome[(tests["first"] == peer) | (tests["second"] == peer)]
        ahead, behind = ((outcomes == f"{name} is better").sum() for name in (peer, "shade"))
        counts = {
            "Ahead of `shade`": ahead,
            "Not clearly different": len(outcomes) - ahead - behind,
        }
        for heading, number in (counts | {"Behind `shade`": behind}).items():
            columns.setdefault(heading, {})[f"`{peer}`"] = str(number)
    shares = Runtimes(results).shares
    return columns | {"Targets reached": {f"`{n}`": f"{s:.0%}" for n, s in shares.items()}}


def print_table(columns: dict[str, dict[str, str]]) -> None:
    table = pd.DataFrame(columns).fillna("–")
    print(f"\n| Optimizer | {' | '.join(table.columns)} |\n" + "|---" * (1 + len(columns)) + "|")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(row)} |")


if __name__ == "__main__":
    print_table(
        {
            problem.removeprefix("suite-").replace(" MFV", mark): town_column(results, problem)
            for results, mark in ((results_of("towns"), ""), (results_of("direct"), " direct"))
            for problem in results.runs.problem.unique()
        }
    )
    print_table({name: suite_column(results_of(name)) for name in SUITES})
    print_table(against_shade(results_of("cec")))
