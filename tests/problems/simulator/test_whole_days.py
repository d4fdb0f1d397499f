"""Periods that have clock times run in turn."""

import numpy as np
import pytest

from mixbus.experiments import simulate
from mixbus.problems import SFC, SFF, Scenario
from mixbus.problems.simulator.cells import running_cells
from mixbus.problems.simulator.whole_days import run_in_turn, stages_of


def town(clocks, *hourly, line_haul=3, **parameters):
    """A region for each list of trips an hour. Without clocks, the periods last two hours."""
    periods = [{"clock": clock} if clock else {"hours": 2} for clock in clocks]
    shape = {"line_haul": line_haul, "length": 3, "width": 2}
    regions = [shape | {"demand": np.divide(trips, 6).tolist()} for trips in hourly]
    return Scenario({"periods": periods, "regions": regions, "parameters": parameters})


def simulated(operation, scenario, design, days=1500):
    return simulate(operation(scenario, "cheapest").decode(design), days=days)


@pytest.mark.parametrize(("operation", "design"), [(SFC, [9, 2]), (SFF, [6, 3])])
def test_a_period_cut_into_four_costs_what_it_does_whole(operation, design):
    quarters = ["06:00-08:00", "08:00-10:00", "10:00-12:00", "12:00-14:00"]
    whole = simulated(operation, town(["06:00-14:00"], [90]), design)
    in_turn = simulated(operation, town(quarters, [90] * 4), design)
    apart = simulated(operation, town([None] * 4, [90] * 4), design)
    assert in_turn.mean_wait_hours == pytest.approx(whole.mean_wait_hours, rel=0.03)
    assert in_turn.left_behind == pytest.approx(whole.left_behind, rel=0.04)
    assert in_turn.simulated_cost == pytest.approx(whole.simulated_cost, rel=0.01)
    assert apart.mean_wait_hours != pytest.approx(whole.mean_wait_hours, rel=0.05)
    assert "no clock times" in apart.findings()[1] and "clock" not in in_turn.findings()[1]


@pytest.mark.parametrize(("second", "is_late"), [("08:00-10:00", True), ("12:00-14:00", False)])
def test_a_bus_that_is_still_out_in_one_region_cannot_start_in_another(second, is_late):
    scenario = town([second, "06:00-08:00"], [0, 40], [40, 0], line_haul=20)
    found = simulated(SFC, scenario, [50, 1, 1], days=50)
    first, then = (cell["mean_lateness_hours"] for cell in found.cells)
    assert first == pytest.approx(0, abs=1e-9) and (then > 0.05) == is_late


def test_nobody_waits_through_a_break_in_service():
    def wait(second):
        return simulated(SFC, town(["06:00-08:00", second], [90, 90]), [9, 2], 300).mean_wait_hours

    apart = simulated(SFC, town([None, None], [90, 90]), [9, 2], 300).mean_wait_hours
    assert wait("16:00-18:00") == pytest.approx(apart, rel=0.03)
    assert wait("08:00-10:00") > 1.05 * apart  # those who are left behind carry over


def test_every_rider_is_carried_once_though_zones_and_buses_change():
    scenario = town(
        ["06:00-07:00 & 16:00-17:00", "07:00-16:00", "17:00-18:00"], [200, 20, 0], [5, 90, 60]
    )
    plan = SFF(scenario, "cheapest").decode([5, 3, 2])
    cells = running_cells(plan)
    for cell, outcome in zip(cells, run_in_turn(plan, cells, 200, 1, bool), strict=True):
        assert outcome.days.waits.sum() == outcome.days.riders.sum()
        assert outcome.days.riders.mean() == pytest.approx(cell.planned.trips, rel=0.08)
        assert (outcome.days.hours_waited >= 0).all()


def test_the_day_is_in_order_only_if_every_period_has_a_clock_of_its_own():
    stages = stages_of(town(["22:00-01:00", "06:00-22:00", "01:00-02:00"], [9, 9, 9]))
    assert [stage.period for stage in stages] == [1, 0, 2]
    assert not stages_of(town(["06:00-09:00", None], [9, 9]))
    assert not stages_of(town(["06:00-09:00", "08:00-10:00"], [9, 9]))


def test_departures_keep_their_times_from_one_period_to_the_next():
    whole = simulated(SFC, town(["06:00-10:00"], [90]), [9, 2], days=200)
    halves = simulated(SFC, town(["06:00-08:00", "08:00-10:00"], [90, 90]), [9, 2], days=200)
    for cell in halves.cells:
        late = whole.cells[0]["mean_lateness_hours"]
        assert cell["mean_lateness_hours"] == pytest.approx(late, abs=1e-6)
