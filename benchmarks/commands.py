"""Commands.

Wall time from start to exit; medians. The last town is the staggered one of the proofs below.
"""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import Rows, median_seconds

CASES = [
    ("--help", 9),
    ("solve base -o MFV -a iga", 9),
    ("reliability", 3),
    ("reproduce", 3),
    ("simulate base", 3),
    ("plan gilroy.csv", 3),
    ("plan gilroy.csv --out plan", 3),
    ("plan 12-by-18.toml", 3),
]


def run_mixbus(arguments: str, folder: str) -> None:
    command = [sys.executable, "-m", "mixbus.cli", *arguments.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def measure() -> Rows:
    yield "Command", "Timings", "Seconds"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(Path(__file__).parents[1] / "examples" / "gilroy.csv", folder)
        run_mixbus("generate 12-by-18.toml --regions 12 --periods 18 --staggered --seed 5", folder)
        for arguments, repeats in CASES:
            taken = median_seconds(partial(run_mixbus, arguments, folder), repeats)
            yield f"`mixbus {arguments}`", f"{repeats}", f"{taken:.2f}"
