"""The simulation against results that are known exactly, and against an independent simulator."""

import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from mixbus.experiments import simulate
from mixbus.framework import InputError, solve
from mixbus.problems import MFF, MFV, SFC, SFF, Scenario, load_scenario
from mixbus.problems.services.zoning import zone_shapes
from mixbus.problems.simulator import cells
from mixbus.problems.simulator.departures import Timetable, run_days
from mixbus.problems.simulator.tours import short_tours, tour_lengths


def run(timetable, round_trips, days=400):
    return run_days(timetable, round_trips, days, np.random.default_rng(1))


def one_route(trips, hours=200, **conventional):
    """One bus of 4 seats, every half hour."""
    region = {"line_haul": 0, "length": 2, "width": 1, "trips": trips * hours}
    service = {"speed": 10, "express_ratio": 1} | conventional
    data = {"periods": [{"hours": hours}], "regions": [region], "conventional": service}
    plan = SFC(Scenario(data), "direct").decode([4, 1, 1])
    assert (plan.buses, plan.cells[0].headway_hours) == (1, 0.5)
    return plan


def steady_queue(riders, places):
    """The mean queue after a departure, and the riders newly left behind by it, per rider."""
    arrivals, queue = poisson.pmf(np.arange(60), riders), np.eye(300)[0]
    for _ in range(1500):
        waiting = np.convolve(queue, arrivals)
        queue = np.append(waiting[: places + 1].sum(), waiting[places + 1 : places + 300])
    before, new = np.ogrid[:300, :60]
    left = np.minimum(new, np.maximum(before + new - places, 0))
    return queue @ np.arange(300) / riders, queue @ left @ arrivals / riders


def test_with_room_for_all_a_wait_is_uniform_over_the_headway():
    found = simulate(one_route(2, load_factor=50), days=200)
    assert (found.left_behind, found.late_share) == (0, 0)
    assert found.mean_wait_hours == pytest.approx(0.25, rel=0.01)
    assert found.wait_95_hours == pytest.approx(0.475, rel=0.005)
    assert abs(found.simulated_cost - found.planned_cost) < 3 * found.standard_error


def test_one_seat_gives_the_m_d_1_queue():
    load = 0.6
    days = run(Timetable(500, 3, 6, 1.0, 1, (load,)), lambda zone, riders: 2.0, 150)
    assert days.waits.mean() == pytest.approx(0.5 + load / (2 * (1 - load)), rel=0.02)
    on_first_bus = (1 - load) * (math.exp(load) - 1) / load
    assert days.left_behind.sum() / days.riders.sum() == pytest.approx(1 - on_first_bus, rel=0.02)


@pytest.mark.parametrize(
    ("service", "queues", "places"),
    [
        ({}, [6], 4),
        ({"load_factor": 0.8}, [6], 4),
        ({"load_factor": 1.45}, [8], 5),
        ({"directional_split": 0.6}, [6, 4], 4),
    ],
)
def test_full_buses_give_the_bulk_queue(service, queues, places):
    found = simulate(one_route(sum(queues), 1500, **service), days=150)
    missed, left = np.average([steady_queue(q / 2, places) for q in queues], 0, queues)
    assert found.mean_wait_hours == pytest.approx(0.5 * (0.5 + missed), rel=0.025)
    assert found.left_behind == pytest.approx(left, rel=0.025)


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


@pytest.mark.parametrize("points", [4, 6, 8])
def test_tours_are_within_a_hundredth_of_the_shortest(points):
    stops = np.random.default_rng(points).random((40, points, 2)) * [2, 1]
    orders = np.array([(0, *rest) for rest in permutations(range(1, points))])
    exact = np.array([tour_lengths(each[orders]).min() for each in stops])
    toured = short_tours(stops)
    assert np.array_equal(np.sort(toured, axis=1), np.sort(stops, axis=1))
    assert 1 - 1e-9 <= tour_lengths(toured).mean() / exact.mean() < 1.01


@pytest.mark.parametrize(
    ("sides", "points", "exact"), [(1, 10, 1.12), (1, 15, 1.08), (8, 15, 1.55)]
)
def test_longer_tours_match_the_exact_means(sides, points, exact):
    stops = np.random.default_rng(1).random((1500, points, 2)) * [sides, 1]
    mean = tour_lengths(short_tours(stops)).mean() / math.sqrt(points * sides)
    assert mean == pytest.approx(exact, rel=0.02)


@given(st.floats(0.1, 30), st.floats(0.1, 30), st.integers(1, 150))
def test_zones_are_as_square_as_rows_allow(length, width, zones):
    number, along, across = zone_shapes(*map(np.array, (length, width, float(zones))))
    assert number.sum() == zones
    assert along * across == pytest.approx([length * width / zones] * 2)
    best = min(
        max(
            abs(math.log(run / n / (depth * n / zones))) for n in (zones // rows, -(-zones // rows))
        )
        for run, depth in ((length, width), (width, length))
        for rows in range(1, zones + 1)
    )
    assert np.abs(np.log(along / across)).max() == pytest.approx(best, abs=1e-9)


MARGINS = {"conventional.load_factor": 0.75, "flexible.load_factor": 0.75}


@pytest.mark.parametrize(
    ("town", "operation", "dispatch", "settings", "cost", "left_behind"),
    [
        ("base", SFC, "paper", {}, 160_600, 0.11),
        ("base", SFF, "paper", {}, 166_400, 0.22),
        ("base", MFV, "paper", {}, 164_300, 0.29),
        ("base", MFV, "joint", MARGINS, 153_200, 0.035),
        ("base", SFC, "joint", {"conventional.load_factor": 0.85}, 155_600, 0.008),
        ("gilroy", MFF, "joint", {}, 5_470, 0.32),
        ("gilroy", SFC, "joint", {}, 4_660, 0.09),
        ("gilroy", SFF, "joint", {"flexible.load_factor": 0.5}, 4_300, 0.001),
    ],
)
def test_it_agrees_with_an_independent_simulator(
    root, town, operation, dispatch, settings, cost, left_behind
):
    source, days = (town, 8) if town == "base" else (root / "examples" / "gilroy.csv", 600)
    plan = solve(operation(load_scenario(source, settings), dispatch), "exact").solution
    found = simulate(plan, days=days)
    assert found.simulated_cost == pytest.approx(cost, rel=0.02)
    assert found.left_behind == pytest.approx(left_behind, rel=0.15, abs=0.002)
    for rows, rest in ((found.parts, 0), (found.cells, plan.capital_cost)):
        assert sum(row["simulated_cost"] for row in rows) + rest == pytest.approx(
            found.simulated_cost
        )
        assert sum(row["planned_cost"] for row in rows) + rest == pytest.approx(plan.total_cost)


def test_the_standard_error_is_the_spread_between_seeds(monkeypatch):
    monkeypatch.setattr(cells, "_RIDERS_AT_ONCE", 300)  # so that days come in several blocks
    plan = one_route(6, hours=5)
    runs = [simulate(plan, days=20, seed=seed) for seed in range(80)]
    spread = np.std([each.simulated_cost for each in runs], ddof=1)
    assert np.mean([each.standard_error for each in runs]) == pytest.approx(spread, rel=0.25)
    assert simulate(plan, days=20, seed=3) == runs[3]


def test_a_run_of_hours_is_refused_with_a_way_to_shrink_it():
    plan = solve(SFF(load_scenario("base")), "exact").solution
    with pytest.raises(InputError, match=r"Use --days \d+ or fewer"):
        simulate(plan, days=99_000)


def test_the_command_takes_a_design_and_says_where_it_breaks(cli, no_drawing):
    given = ("simulate", "small", "-o", "SFC", "--design", "20,2,2")
    found = cli(*given, "--days", 20, "--json", "--out", "out").json
    assert found["planned_cost"] == cli("evaluate", *given[1:], "--json").json["total_cost"]
    assert found["simulated_cost"] > 1.03 * found["planned_cost"] and not found["holds"]
    worst = max(found["cells"], key=lambda cell: cell["simulated_cost"] - cell["planned_cost"])
    assert f"over in {worst['region']} ({worst['period']})" in found["findings"][-1]
    assert "may not hold" in cli(*given, "--days", 1).out
