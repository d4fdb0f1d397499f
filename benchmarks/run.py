"""Measure mixbus beside its peers, and print the tables of docs/performance.md.

python benchmarks/run.py [PART ...]
"""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import commands
import evaluation
import harder
import optimizers
import proofs
import scaling
import studies
import time_to_optimum

PARTS = {
    module.__name__: module
    for module in (
        evaluation,
        optimizers,
        time_to_optimum,
        proofs,
        harder,
        scaling,
        studies,
        commands,
    )
}


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    libraries = ("numpy", "scipy", "highspy", "pymoo", "deap")
    return (
        f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in libraries)
    )


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"Choose parts from: {', '.join(PARTS)}.")
    print(f"Measured on: {machine()}.")
    for name in sys.argv[1:] or PARTS:
        title, method = (PARTS[name].__doc__ or "").split("\n\n", 1)
        print(f"\n## {title.rstrip('.')}\n\n{method.strip()}\n")
        for index, row in enumerate(PARTS[name].measure()):
            print("| " + " | ".join(row) + " |", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")
