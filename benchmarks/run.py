"""Measure mixbus beside its peers, and print the tables of docs/performance.md.

python benchmarks/run.py [PART ...]
"""

import platform
import sys
from importlib.metadata import version

import commands
import evaluation
import fares
import harder
import importing
import long_runs
import one_design
import optimizers
import plain_program
import proofs
import scaling
import studies
import time_to_optimum

from mixbus.experiments.comparison.runner.task import machine

PARTS = {
    module.__name__: module
    for module in (
        fares,  # these three go first, since their processes inherit this one's peak memory
        importing,
        long_runs,
        evaluation,
        one_design,
        optimizers,
        time_to_optimum,
        proofs,
        plain_program,
        harder,
        scaling,
        studies,
        commands,
    )
}


def setting() -> str:
    libraries = ("numpy", "scipy", "highspy", "pymoo", "deap")
    versions = ", ".join(f"{name} {version(name)}" for name in libraries)
    return f"{machine()}, Python {platform.python_version()}, {versions}"


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"Choose parts from: {', '.join(PARTS)}.")
    print(f"Measured on: {setting()}.")
    for name in sys.argv[1:] or PARTS:
        title, method = (PARTS[name].__doc__ or "").split("\n\n", 1)
        print(f"\n## {title.rstrip('.')}\n\n{method.strip()}\n")
        for index, row in enumerate(PARTS[name].measure()):
            print("| " + " | ".join(row) + " |", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")
