"""Long runs.

`mixbus study` with 1,000 runs that each improve 18,500 times, with one job, from start to finished
report; then the same command again. Memory is the peak of the command's largest process. The last
column counts the runs whose exported trace has the stored final cost and times to all 51 targets.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from timing import Rows

from mixbus.experiments import load_study
from mixbus.experiments.comparison.study.runtimes import TARGETS

RUNS, STEPS = 1_000, 18_500
PLUGIN = f"""
import numpy as np
from mixbus.framework import OPTIMIZERS, PROBLEMS, Optimizer, Problem, Real

@PROBLEMS.register("slope")
class Slope(Problem):
    optimum, tolerance = 79.48, 1e-8

    def __init__(self):
        super().__init__(variables=[Real(-9, 3)])

    def evaluate(self, X):
        return 79.48 + 10 ** X[:, 0]

@OPTIMIZERS.register("creep")
class Creep(Optimizer):
    variable_kinds = (Real,)

    def search(self, objective, rng):
        objective(np.sort(rng.uniform(-8.5, 3, {STEPS}))[::-1, None])
"""


def measure() -> Rows:
    yield "Study", "Seconds", "Resumed, seconds", "Memory, MB", "Disk, MB", "Exact exports"
    for name, limit in ("A budget", ""), ("A time limit too", "time_limit = 60"):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "long.py").write_text(PLUGIN)
            Path(folder, "study.toml").write_text(
                f'plugins = ["long.py"]\nproblems = ["slope"]\nalgorithms = ["creep"]\n'
                f"runs = {RUNS}\nbudget = {STEPS}\n{limit}"
            )
            (first, memory), (again, memory_again) = _study(folder), _study(folder)
            out = Path(folder, "out")
            disk = sum(file.stat().st_size for file in out.rglob("*") if file.is_file())
            figures = first, again, max(memory, memory_again), disk / 1e6
            # A child inherits this process's peak memory, so the runs are opened in another.
            with ProcessPoolExecutor(1) as pool:
                exact = pool.submit(_exact, out).result()
            yield name, *(f"{each:,.0f}" for each in figures), f"{exact:,} of {RUNS:,}"


def _study(folder: str) -> tuple[float, float]:
    """Its seconds and its peak memory."""
    words = [sys.executable, "-m", "mixbus", "study", "study.toml", "--out", "out", "--jobs", "1"]
    started = time.perf_counter()
    process = subprocess.Popen(
        words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError("The study failed.")
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6


def _exact(out: Path) -> int:
    def facts(evaluations: np.ndarray, costs: np.ndarray) -> list[float]:
        return [
            costs[-1],
            *(evaluations[costs - 79.48 <= target][0] for target in TARGETS[:-1]),
            evaluations[costs <= 79.48 + 1e-8][0],
        ]

    # Python's float keeps the last digit, which older versions of pandas do not.
    exported = pd.read_csv(out / "traces.csv", converters={"cost": float}).groupby("run")
    return sum(
        facts(rows["evaluation"].to_numpy(), rows["cost"].to_numpy())
        == facts(trace.evaluations, trace.costs)
        for (_, rows), trace in zip(exported, load_study(out).tried_traces, strict=True)
    )
