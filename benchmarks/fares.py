"""Timetables and fares, with all 50 sizes.

Base MFV under `joint` dispatch, proven by `mixbus solve`. The seconds and the peak memory are those
of the whole command. Run this part alone, since a command's peak is never below its parent's.
"""

import json
import os
import subprocess
import sys
import time

from plain_program import UNCAPPED
from timing import Rows

CAPPED = {
    "k = 0.07, fare 1.5, subsidy 5,000": {
        "demand_sensitivity": 0.07,
        "fare": 1.5,
        "max_subsidy": 5000,
    },
    "k = 0.07, fare 2, no subsidy": {"demand_sensitivity": 0.07, "fare": 2, "max_subsidy": 0},
}


def measure() -> Rows:
    yield "Case", "Total", "Seconds", "MB"
    for name, settings in (UNCAPPED | CAPPED).items():
        command = [sys.executable, "-m", "mixbus", "solve", "base", "--dispatch", "joint", "--json"]
        command += [f"--set={key}={value}" for key, value in settings.items()]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            plan, usage = json.load(run.stdout), os.wait4(run.pid, 0)[2]
        seconds = time.perf_counter() - started
        assert plan["proven_optimal"]
        yield name, f"{plan['total_cost']:,.2f}", f"{seconds:.1f}", f"{usage.ru_maxrss / 1024:.0f}"
