"""Commands.

Wall time from start to exit; medians. `five.toml` has 20 whole runs each of `iga`, `deap-ga`,
`pymoo-ga`, `annealing` and `shade` on base MFV. To time another checkout in turn with this one, set
the variable OTHER_PYTHON to the interpreter in which it is installed.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from timing import Rows, seconds

EXAMPLES = Path(__file__).parents[1] / "examples"
FIVE = """
scenarios = ["base"]
operations = ["MFV"]
algorithms = ["iga", "deap-ga", "pymoo-ga", "annealing", "shade"]
runs = 20
"""
CASES = [
    ("--help", 9),
    ("solve base -o MFV -a iga", 9),
    ("reliability", 3),
    ("reproduce --out out", 3),
    ("study five.toml --out out", 3),
    ("simulate base", 3),
    ("plan small", 3),
    ("plan base", 3),
    ("plan gilroy.csv", 3),
    ("plan gilroy.csv --out out", 3),
    ("plan 12-by-18.toml", 3),
]


def run_mixbus(arguments: str, folder: str, python: str = sys.executable) -> None:
    command = [python, "-m", "mixbus.cli", *arguments.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def from_scratch(arguments: str, folder: str, python: str) -> float:
    shutil.rmtree(Path(folder, "out"), ignore_errors=True)
    return seconds(partial(run_mixbus, arguments, folder, python))


def measure() -> Rows:
    pythons = {"Seconds": sys.executable}
    if other := os.environ.get("OTHER_PYTHON"):
        pythons["The other's"] = other
    yield "Command", "Timings", *pythons
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(EXAMPLES / "gilroy.csv", folder)
        Path(folder, "five.toml").write_text(FIVE)
        run_mixbus("generate 12-by-18.toml --regions 12 --periods 18 --staggered --seed 5", folder)
        for arguments, repeats in CASES:
            timings = [
                [from_scratch(arguments, folder, python) for python in pythons.values()]
                for _ in range(repeats)
            ]
            medians = (f"{median(column):.2f}" for column in zip(*timings, strict=True))
            yield f"`mixbus {arguments}`", f"{repeats}", *medians
