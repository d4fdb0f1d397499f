"""Small studies, and ways to look at them."""

import time

import pandas as pd

from mixbus.experiments import Study, run_study

PLUGIN = """
import time
from mixbus.framework import OPTIMIZERS, Optimizer

@OPTIMIZERS.register("mine")
class Mine(Optimizer):
    pause: float = 0

    def search(self, objective, rng):
        time.sleep(self.pause)
        while objective.remaining:
            objective(objective.sample(rng, 7))
"""


FOR_FRONTS = ("deap-nsga2", "pymoo-moead", "pymoo-nsga2", "pymoo-nsga3", "pymoo-sms-emoa")


def study(scenarios=("small",), operations=("SFC",), algorithms=("iga", "random"), **settings):
    return Study(scenarios, operations, algorithms, **{"runs": 3, "budget": 150} | settings)


def outcomes(results):
    runs = results.runs.drop(columns="seconds")
    return runs.sort_values(["problem", "algorithm", "run"], ignore_index=True)


def stored(folder):
    return {path.name: path.stat().st_mtime_ns for path in (folder / "store").glob("*.json")}


def newly_computed(folder, changed):
    before = stored(folder)
    run_study(changed, folder, jobs=1)
    assert before.items() <= stored(folder).items()
    return len(stored(folder)) - len(before)


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_same_runs(first, second):
    pd.testing.assert_frame_equal(outcomes(first), outcomes(second))
