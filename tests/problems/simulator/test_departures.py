"""Departures against queueing results that are known exactly."""

import math

import numpy as np
import pytest

from mixbus.problems.simulator.departures import Timetable, run_days


def run(timetable, round_trips, days=400):
    return run_days(timetable, round_trips, days, np.random.default_rng(1))


def test_one_seat_gives_the_m_d_1_queue():
    load = 0.6
    days = run(Timetable(500, 3, 6, 1.0, 1, (load,)), lambda zone, riders: 2.0, 150)
    assert days.waits.mean() == pytest.approx(0.5 + load / (2 * (1 - load)), rel=0.02)
    on_first_bus = (1 - load) * (math.exp(load) - 1) / load
    assert days.left_behind.sum() / days.riders.sum() == pytest.approx(1 - on_first_bus, rel=0.02)


def test_a_bus_that_is_always_late_gives_the_inspection_paradox():
    rng = np.random.default_rng(2)
    days = run(Timetable(300, 1, 1, 0.5, 99, (2,)), lambda z, n: rng.uniform(0, 4, len(n)), 300)
    assert days.waits.mean() == pytest.approx((16 / 3) / (2 * 2), rel=0.02)


def test_lateness_builds_up_and_everyone_is_carried_in_the_end():
    days = run(Timetable(10, 2, 1, 2.0, 1, (3,)), lambda zone, riders: 1.25, 20)
    assert (days.departures == 10).all() and (days.late == 9).all()
    assert days.hours_late == pytest.approx([0.25 * sum(range(10))] * 20)
    assert days.hours_of_round_trip == pytest.approx(1.25 * days.riders)
    assert days.waits.min() >= 0 and days.waits.max() > 30


def test_a_departure_is_late_from_five_minutes():
    days = run(Timetable(10, 1, 1, 1.0, 9, (1,)), lambda zone, riders: 62 / 60, 5)
    assert days.late.tolist() == [7] * 5  # all but those 0, 2 and 4 minutes behind


def test_riders_wait_half_a_headway_even_in_a_period_shorter_than_it():
    days = run(Timetable(0.25, 1, 1, 1.0, 99, (20,)), lambda zone, riders: 0.5, 4000)
    assert days.waits.mean() == pytest.approx(0.5, rel=0.03)
