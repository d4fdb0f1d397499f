"""Advice that says first when it is unreal."""

import pytest

from mixbus.experiments import recommend
from mixbus.problems import Scenario, load_scenario


def town(trips, line_haul=1, **more):
    region = {"name": "Mill", "line_haul": line_haul, "length": 2, "width": 1, "trips": [trips]}
    data = {"periods": [{"name": "Day", "hours": 10}], "regions": [region]}
    return Scenario(data).override({"bus_sizes": [8, 30]} | more)


@pytest.mark.parametrize("operations", [["SFF"], ["SFF", "SFC"]])
def test_vans_that_need_far_too_many_riders_are_said_first_with_fixed_routes_beside(operations):
    slow_buses = town(2_000, **{"conventional.speed": 6})
    found, fixed = recommend(slow_buses, operations), recommend(slow_buses, ["SFC"])
    rate = 2_000 / (10 * found.best.cells[0].buses)
    assert found.best.operation == "SFF" and rate > 15
    assert f"carry: {rate:.0f} in Mill" in found.report().findings[0]
    assert "door-to-door service with one bus size (SFF)" in found.advice()[0]
    assert f"alone (SFC) owns {fixed.best.buses} bus" in found.advice()[-1]
    assert f"total is ${fixed.best.total_cost:,.2f}, against" in found.advice()[-1]
    assert not fixed.undermining


def test_vans_at_a_usual_load_get_no_such_warning():
    found = recommend(town(100), ["SFF"])
    assert not found.undermining and "fixed routes alone" not in " ".join(found.advice())


@pytest.mark.parametrize(("factor", "fits"), [(1, True), (1.7, True), (1.8, False), (0.5, False)])
def test_trip_times_are_set_beside_todays_and_a_bad_fit_is_said_first(factor, fits):
    # Half of the round trip of Eq. 1, at 30 mi/h and 1.8 times that on the express part.
    one_zone = {"conventional.min_route_spacing": 1, "headways_minutes": [60]}
    minutes = 60 * ((2 * 1 + 1) / 1.8 + 2 * 2) / 30 / 2
    today = {"today.departures": 60, "today.bus_hours": factor * minutes}
    found = recommend(town(100, **one_zone | today), ["SFC", "SFF"])
    figures = found.to_dict()["today"]
    assert figures["modelled_trip_minutes"] == pytest.approx(minutes)
    assert figures["trip_minutes"] == pytest.approx(factor * minutes)
    assert ("do not fit this town's routes" in found.report().findings[0]) != fits
    assert " ".join(found.report().findings).count("A one-way bus trip takes") == 1


def test_without_hours_the_trips_that_each_bus_makes_show_a_bad_fit():
    def warnings(departures):
        today = {"today.departures": departures, "today.buses": 5}
        return " ".join(recommend(town(2_000, 0.1, **today), ["SFC"]).undermining)

    assert "A bus makes 16 trips a day now" in warnings(78) and not warnings(400)


def test_a_bus_all_day_for_a_few_riders_points_to_demand_that_responds():
    def warnings(trips, **more):
        return " ".join(recommend(town(trips, **more), ["SFC"]).warnings)

    assert "Mill has 10 bus-hours for 15 riders" in warnings(15)
    assert "demand_sensitivity" in warnings(15) and "demand_sensitivity" not in warnings(25)
    assert "A few riders" not in warnings(15, demand_sensitivity=1e-4)


@pytest.mark.parametrize("name", ["town.toml", "town.csv", "town.xlsx"])
def test_a_starters_plan_is_one_that_a_timetable_can_print(cli, name):
    cli("init", "scenario", name)
    cells = recommend(load_scenario(name), ["SFC"]).best.cells
    minutes = {round(60 * cell.headway_hours, 6) for cell in cells}
    assert {each for each in minutes if each >= 10} <= {10, 15, 20, 30, 60} and max(minutes) >= 10
