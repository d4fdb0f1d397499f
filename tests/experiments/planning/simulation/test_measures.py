from dataclasses import replace

import numpy as np
import pytest
from simple_towns import one_route

from mixbus.experiments import simulate
from mixbus.experiments.planning.simulation.measures import service_quality
from mixbus.problems.simulator.cells import Outcome
from mixbus.problems.simulator.departures import Days


@pytest.mark.parametrize(
    ("cost", "error", "holds", "words"),
    [
        (900, 1, True, "holds: over 2 simulated days it costs $900 (± 1) a day, 10.0% less"),
        (1029, 1, True, "2.9% more than the $1,000 planned"),
        (1031, 15, False, "does not hold"),
        (1031, 16, None, "may not hold"),
        (2000, None, None, "may not hold"),
    ],
)
def test_a_plan_fails_only_beyond_three_percent_and_two_standard_errors(cost, error, holds, words):
    found = simulate(one_route(2, hours=5), days=2)
    found = replace(found, planned_cost=1000, simulated_cost=cost, standard_error=error)
    assert found.holds is holds
    assert words in found.findings()[0]


@pytest.mark.parametrize(
    ("overall", "worst", "is_named"), [(0.02, 0.12, True), (0.02, 0.09, False), (0.07, 0.12, False)]
)
def test_a_crowded_cell_is_named_where_the_overall_share_hides_it(overall, worst, is_named):
    found = simulate(one_route(2, hours=5), days=2)
    [cell] = found.cells
    crowded = cell | {"region": "Docks", "period": "Night", "left_behind": worst}
    found = replace(found, left_behind=overall, cells=[cell | {"left_behind": 0}, crowded])
    assert (f", but {worst:.0%} in Docks (Night)" in found.findings()[0]) == is_named


def test_waits_are_shared_among_riders_and_lateness_among_all_departures():
    day = {"riders": 50, "left_behind": 5, "hours_waited": 10, "hours_of_round_trip": 30}
    day |= {"departures": 8, "hours_late": 1, "late": 2, "waits": 50}
    days = Days(**{name: np.array([total]) for name, total in day.items()})
    expected = {"left_behind": 0.1, "mean_wait_hours": 0.2}
    expected |= {"late_share": 0.25, "mean_lateness_hours": 0.125}
    assert service_quality(Outcome(np.zeros((1, 4)), days)).items() >= expected.items()
