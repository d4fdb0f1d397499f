import os

import pytest
from dictated import FAILS, dictate, ramp

from mixbus.algorithms.iga import IntegerGA
from mixbus.experiments import reliability
from mixbus.experiments.comparison.workers.local import WorkerLost
from mixbus.framework import Optimizer, solve
from mixbus.problems import SFC, load_scenario


@pytest.mark.parametrize("jobs", [1, 2])
def test_its_runs_keep_their_seeds_and_are_those_of_solve(jobs):
    problem, ticks = SFC(load_scenario("small")), []
    keys = {"runs": 3, "budget": 200, "jobs": jobs, "progress": lambda *tick: ticks.append(tick)}
    found = reliability(problem, IntegerGA(population=20), **keys)
    assert [result.seed for result in found.results] == [3877174926, 976317805, 1312387073]
    for result in found.results:
        alone = solve(problem, "iga[population=20]", 200, result.seed)
        assert (result.trace, result.generations) == (alone.trace, alone.generations)
        assert result.solution.total_cost == pytest.approx(result.cost)
    assert ticks == [(1, 3), (2, 3), (3, 3)]


def test_an_error_in_a_run_is_raised():
    with pytest.raises(TypeError):
        reliability(ramp(), dictate("broken", [0, FAILS]), runs=2)


def test_a_run_that_kills_its_worker_is_an_error():
    class Fatal(Optimizer):
        def search(self, objective, rng):
            os._exit(3)

    with pytest.raises(WorkerLost, match="A run was lost"):
        reliability(ramp(), Fatal(), runs=1, jobs=2)
