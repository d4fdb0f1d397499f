"""Does tuning help on problems and seeds that it never saw? Print the table of docs/tuning.md.

python benchmarks/comparison/tuning.py FOLDER [CASE ...]

Each optimizer is tuned from the seeds 11 to 14, by a tune-*.toml of this folder, and then run
beside its defaults on other problems. A result is clearly worse or better if Mann and Whitney's
test, with runs ranked within each problem, says so at 5%.
"""

import sys
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from mixbus.experiments import Study, StudyResults, run_study, tune
from mixbus.experiments.comparison.statistics import ALPHA
from mixbus.experiments.comparison.statistics.pairs import stratified_mann_whitney
from mixbus.experiments.comparison.study.runtimes import Runtimes
from mixbus.experiments.comparison.tuning.scoring import ranked_runs

HERE = Path(__file__).parent
SEEDS = range(11, 15)


class Case(NamedTuple):
    algorithms: list[str]
    judged_on: dict[str, Any]
    """The keys that replace those of the tuning's study."""


CASES = {
    "bbob": Case(["shade", "scipy-de", "iga"], {"problems": ["bbob/f1-24/d5/i1-5"]}),
    "pbo": Case(["scipy-de"], {"problems": ["pbo/f1-17,19-24/d25"], "runs": 5}),
    "towns": Case(
        ["pymoo-de", "shade", "iga"], {"scenarios": ["suite-064a", "suite-128b"], "runs": 6}
    ),
}


def keys_of(name: str) -> dict[str, Any]:
    keys = tomllib.loads((HERE / f"tune-{name}.toml").read_text("utf-8"))
    return keys | {"scenarios": [HERE / path for path in keys.get("scenarios", ())]}


def figure(results: StudyResults, name: str) -> str:
    """The share of targets reached, or else the mean gap."""
    shares = Runtimes(results).shares
    return (
        f"{shares[name]:.0%}"
        if shares
        else f"{results.runs.groupby('algorithm').gap.mean()[name]:.3%}"
    )


def verdict(results: StudyResults, tuned: str, defaults: str) -> str:
    if tuned == defaults:
        return "kept"
    strata = [
        tuple(runs.loc[runs["algorithm"] == side, "rank"] for side in (tuned, defaults))
        for _, runs in ranked_runs(results).groupby("problem")
    ]
    p, a12 = stratified_mann_whitney(strata)
    return figure(results, tuned) + ("" if p >= ALPHA else " better" if a12 > 0.5 else " **worse**")


def print_rows(name: str, folder: Path) -> None:
    algorithms, judged_on = CASES[name]
    keys = keys_of(name) | {"algorithms": algorithms}
    tunings = [tune(Study(**keys | {"seed": s}), folder / f"{name}-{s}").tuned for s in SEEDS]
    entrants = dict.fromkeys([*algorithms, *(each for found in tunings for each in found.values())])
    judging = Study(**keys | judged_on | {"algorithms": list(entrants), "seed": 2})
    results = run_study(judging, folder / name)
    assert isinstance(results, StudyResults) and results.failures.empty
    for each in algorithms:
        cells = [verdict(results, found[each], each) for found in tunings]
        print(f"| {name} | `{each}` | {figure(results, each)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print(f"| Problems | Optimizer | Defaults | {' | '.join(f'Seed {s}' for s in SEEDS)} |")
    print("|---" * (3 + len(SEEDS)) + "|")
    for case in sys.argv[2:] or CASES:
        print_rows(case, Path(sys.argv[1]))
