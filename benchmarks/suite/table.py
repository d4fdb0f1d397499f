"""Print the tables of docs/benchmark-suite.md, from the results of paper.toml and direct.toml.

python benchmarks/suite/table.py FOLDER [FOLDER ...]
"""

import sys

from mixbus.experiments import StudyResults, load_study


def cell(results: StudyResults, problem: str, algorithm: str, against: str) -> str:
    row = results.summary.set_index(["problem", "algorithm"]).loc[problem, algorithm]
    runs = results.runs.query("problem == @problem and algorithm == @algorithm")
    text = f"{100 * row.median_gap:.3f} ({row.successes})"
    if row.reference_kind == "target":
        median = runs.evaluations_to_target.astype(float).fillna(float("inf")).median()
        text = f"{median:,.0f} ({row.successes})".replace("inf", "never")
    tests = results.comparisons.query("problem == @problem")
    tests = tests[tests[["first", "second"]].isin([algorithm, against]).all(axis=1)]
    marks = {f"{against} is better": " −", f"{algorithm} is better": " +"}
    return text + "".join(marks.get(outcome, " =") for outcome in tests.outcome)


for folder in sys.argv[1:]:
    results = load_study(folder)
    assert isinstance(results, StudyResults)
    problems = list(dict.fromkeys(results.runs.problem))
    versions: dict[str, list[str]] = {}
    for algorithm in results.algorithms:
        versions.setdefault(algorithm.partition("[")[0], []).append(algorithm)
    print(
        "\n| Optimizer | "
        + " | ".join(f"{p.removesuffix(' MFV')} | tuned" for p in problems)
        + " |"
    )
    print("|---" * (1 + 2 * len(problems)) + "|")
    for name, own in versions.items():
        cells = [cell(results, p, own[at], versions["ils"][at]) for p in problems for at in (0, -1)]
        print(f"| `{name}` | " + " | ".join(cells) + " |")
