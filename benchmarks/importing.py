"""Importing.

`mixbus import` on generated trips, each with its own time and coordinates, from start to finished
map; one timing each. Memory is the process's peak.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import Rows

MAKER = Path(__file__).parents[1] / "examples" / "make_records.py"
IMPORT = "import trips.csv --terminal 40,-83 --where day=all --out town.toml --overwrite"


def measure() -> Rows:
    yield "Rows", "File, MB", "Seconds", "Memory, MB"
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000, 3_000_000):
            subprocess.run([sys.executable, MAKER, "trips.csv", str(rows)], cwd=folder, check=True)
            command, started = [sys.executable, "-m", "mixbus.cli", *IMPORT.split()], time.time()
            process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
            size, taken = (Path(folder) / "trips.csv").stat().st_size, time.time() - started
            yield f"{rows:,}", f"{size / 1e6:.0f}", f"{taken:.1f}", f"{usage.ru_maxrss / 1e3:,.0f}"
