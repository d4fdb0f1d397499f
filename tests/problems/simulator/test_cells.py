import numpy as np
import pytest
from simple_towns import one_route

from mixbus.problems import SFF, Scenario
from mixbus.problems.simulator import cells


def run(plan, days):
    [cell] = cells.running_cells(plan)
    return cell.run(days, np.random.default_rng(1))


def test_a_day_pays_for_its_planned_buses_and_for_the_riders_who_came():
    plan = one_route(6, hours=5)
    outcome, planned = run(plan, 20), plan.breakdown
    operating, riding, _, access = outcome.costs.T
    share_who_came = outcome.days.riders / plan.trips
    assert np.ptp(share_who_came) > 0.2
    assert operating == pytest.approx([planned["operating"]] * 20)
    assert riding == pytest.approx(planned["riding"] * share_who_came)
    assert access == pytest.approx(planned["access"] * share_who_came)


def test_every_riders_wait_is_counted_when_days_come_in_several_blocks(monkeypatch):
    monkeypatch.setattr(cells, "_RIDERS_AT_ONCE", 100)
    days = run(one_route(6, hours=5), 20).days
    assert days.waits.sum() == days.riders.sum()


def test_a_tour_runs_from_the_centre_of_its_own_zone():
    """With one door, the mean tour is half of the zone's length plus width."""
    region = {"line_haul": 0, "length": 3.5, "width": 2, "trips": 300}
    one_door = {"passengers_per_stop": 1e9, "express_ratio": 1, "speed": 1}
    town = Scenario({"periods": [{"hours": 50}], "regions": [region], "flexible": one_door})
    days = run(SFF(town).decode([20, 5]), 200).days
    sides = [(3.5 / 2, 0.8)] * 2 + [(3.5 / 3, 1.2)] * 3
    express = 3.5 + 2
    mean_tour = days.hours_of_round_trip.sum() / days.riders.sum() - express
    assert mean_tour == pytest.approx(np.sum(sides) / 5 / 2, rel=0.015)
