"""Long runs are stored whole, and exported in few steps with their times to target."""

import numpy as np
import pandas as pd
import pytest

from mixbus.experiments import Study, load_study, run_study
from mixbus.framework import OPTIMIZERS, Optimizer, Problem, Real

STEPS = 20_000

pytestmark = pytest.mark.usefixtures("no_drawing")


class Slope(Problem):
    optimum, tolerance = 7, 1e-8

    def __init__(self):
        super().__init__(variables=[Real(-10, 3)])

    def evaluate(self, X):
        return 7 + 10 ** X[:, 0]


@pytest.fixture
def results(tmp_path):
    @OPTIMIZERS.register("creep")
    class Creep(Optimizer):
        variable_kinds = (Real,)

        def search(self, objective, rng):
            objective(np.sort(rng.uniform(-8.5, 3, STEPS))[::-1, None])

    study = Study(problems={"slope": Slope()}, algorithms=["creep"], runs=2, budget=STEPS)
    return run_study(study, tmp_path, jobs=1)


def test_a_long_run_is_stored_whole_in_under_a_megabyte(results, tmp_path):
    assert len(load_study(tmp_path).traces) == len(results.traces) > 1.9 * STEPS
    assert sum(file.stat().st_size for file in tmp_path.rglob("*.*")) < 2 * 10**6
    assert "2 runs had over 1,000 improvements" in " ".join(results.findings())


def test_the_exports_keep_the_final_cost_and_the_time_to_every_target(results, tmp_path):
    whole = results.traces.query("run == 1")
    table = pd.read_csv(tmp_path / "traces.csv", converters={"cost": float}).query("run == 1")
    [file] = tmp_path.glob("iohprofiler/*/*/*.dat")
    log = np.array(file.read_text().split("evaluations raw_y")[1].split(), float).reshape(-1, 2)
    distances = [float(f"{10 ** (2 - step / 5):.3g}") for step in range(51)] + [0.07, 0.007]
    for export in table, pd.DataFrame(log, columns=["evaluation", "cost"]):
        assert 500 < len(export) <= 1_000
        assert export.cost.iloc[-1] == results.runs.best_cost[0]
        for distance in distances:
            first = [each.evaluation[each.cost - 7 <= distance].min() for each in (export, whole)]
            assert first[0] == first[1]
