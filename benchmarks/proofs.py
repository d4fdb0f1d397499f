"""Proofs.

One run of `exact` each, tables included, with a limit of 60 s. In the suite's `a` scenarios all
regions peak together; in the `b` scenarios they do not, which makes proofs harder.
"""

from pathlib import Path

from timing import Rows

from mixbus.framework import load_plugin, solve
from mixbus.problems import OPERATIONS, load_scenario

CASES = [
    ("base", "MFV", "paper", "2 s"),
    ("suite-064a", "MFV", "paper", "8 s"),
    ("suite-064b", "MFV", "paper", "8 s"),
    ("suite-256a", "MFV", "paper", "30 s"),
    ("suite-256b", "MFV", "paper", "30 s"),
    ("base", "MFV", "joint", "5 s"),
    ("base", "SFC SFF MFC MFF MFV", "joint", "20 s"),
    ("suite-032a", "MFV", "joint", "0.1% in 60 s"),
    ("suite-032b", "MFV", "joint", "0.1% in 60 s"),
    ("base", "three-fleet", "cheapest", "60 s"),
    ("small", "three-fleet", "joint", "60 s"),
]


def measure() -> Rows:
    load_plugin(Path(__file__).parents[1] / "examples" / "three_fleets.py")
    yield "Scenario", "Operations", "Dispatch", "Seconds", "Gap left", "Target"
    for scenario, names, dispatch, target in CASES:
        problems = [OPERATIONS[name](load_scenario(scenario), dispatch) for name in names.split()]
        results = [solve(problem, "exact") for problem in problems]
        gap = max(1 - result.lower_bound / result.cost for result in results)
        taken = sum(result.seconds for result in results)
        yield scenario, names, dispatch, f"{taken:.1f}", f"{gap:.3%}" if gap else "none", target
