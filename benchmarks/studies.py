"""Studies.

`mixbus study` on base MFV with `iga` at 25,000 evaluations, from start to finished report; one
timing each. "Resumed" is the same command again, with every run stored.
"""

import tempfile
from functools import partial
from pathlib import Path

from commands import run_mixbus
from timing import Rows, seconds


def measure() -> Rows:
    yield "Runs", "Workers", "Seconds", "Times the row above", "Resumed, seconds"
    above = None
    for runs, jobs in ((60, 1), (600, 1), (600, 2)):
        with tempfile.TemporaryDirectory() as folder:
            text = (
                f'scenarios = ["base"]\noperations = ["MFV"]\nalgorithms = ["iga"]\nruns = {runs}'
            )
            Path(folder, "study.toml").write_text(text)
            command = partial(run_mixbus, f"study study.toml --out out --jobs {jobs}", folder)
            first, again = seconds(command), seconds(command)
        yield (
            f"{runs}",
            f"{jobs}",
            f"{first:.1f}",
            f"{first / above:.2f}" if above else "",
            f"{again:.1f}",
        )
        above = first
