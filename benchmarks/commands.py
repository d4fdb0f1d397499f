"""Commands.

Wall time from start to exit; medians.
"""

import subprocess
import sys
import tempfile
from functools import partial

from timing import Rows, median_seconds

CASES = [
    ("--help", 9, "0.3"),
    ("solve base -o MFV -a iga", 9, "1"),
    ("reliability", 3, "a few"),
    ("reproduce", 3, "60"),
]


def run_mixbus(arguments: str, folder: str) -> None:
    command = [sys.executable, "-m", "mixbus.cli", *arguments.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def measure() -> Rows:
    yield "Command", "Timings", "Seconds", "Target"
    with tempfile.TemporaryDirectory() as folder:
        for arguments, repeats, target in CASES:
            taken = median_seconds(partial(run_mixbus, arguments, folder), repeats)
            yield f"`mixbus {arguments}`", f"{repeats}", f"{taken:.2f}", target
