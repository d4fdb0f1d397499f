"""Commands.

Wall time from start to exit; medians.
"""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import Rows, median_seconds

CASES = [
    ("--help", 9, "0.3"),
    ("solve base -o MFV -a iga", 9, "1"),
    ("reliability", 3, "a few"),
    ("reproduce", 3, "60"),
    ("simulate base", 3, "20"),
    ("plan gilroy.csv", 3, "15"),
    ("plan gilroy.csv --out plan", 3, "15"),
]


def run_mixbus(arguments: str, folder: str) -> None:
    command = [sys.executable, "-m", "mixbus.cli", *arguments.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def measure() -> Rows:
    yield "Command", "Timings", "Seconds", "Target"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(Path(__file__).parents[1] / "examples" / "gilroy.csv", folder)
        for arguments, repeats, target in CASES:
            taken = median_seconds(partial(run_mixbus, arguments, folder), repeats)
            yield f"`mixbus {arguments}`", f"{repeats}", f"{taken:.2f}", target
