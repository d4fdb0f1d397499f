"""The short answer of `plan`, and today's service beside it."""

import pytest

from mixbus.experiments import recommend
from mixbus.framework import InputError
from mixbus.problems import load_scenario

SIZES = {"bus_sizes": [16, 36]}


def planned(**today):
    town = load_scenario("small", SIZES | {f"today.{key}": value for key, value in today.items()})
    return recommend(town, ["SFC", "SFF"])


def test_the_plan_s_own_figures_stand_beside_today_s():
    found = planned(departures=500, buses=20)
    today, cells = found.to_dict()["today"], found.best.cells
    assert (today["departures"], today["bus_hours"], today["for_todays_money"]) == (500, None, None)
    assert today["plan"]["buses"] == found.best.buses
    assert today["plan"]["departures"] == pytest.approx(
        sum(2 * cell.zones * cell.hours / cell.headway_hours for cell in cells)
    )
    assert [row[0] for row in found.today.table().texts()] == [
        "One-way bus trips",
        "Most buses at once",
    ]
    assert planned().to_dict()["today"] is None


@pytest.mark.slow
def test_today_s_money_buys_the_best_plan_within_that_budget():
    free = planned().best
    money = round(0.85 * free.agency_cost)
    capped = recommend(
        load_scenario("small", SIZES | {"agency_budget": money}), ["SFC", "SFF"]
    ).best
    found = planned(agency_cost=money).to_dict()["today"]["for_todays_money"]
    assert found["total_cost"] == pytest.approx(capped.total_cost) and found["agency_cost"] <= money
    assert "also the best for today's" in " ".join(planned(agency_cost=2 * money).findings())
    assert "least budget that would do" in " ".join(planned(agency_cost=100).findings())


def test_a_bus_hour_that_costs_far_more_today_is_a_warning_with_a_price_that_mends_it():
    assumed = planned(agency_cost=1e6, bus_hours=1).today.hourly_costs[1]
    assert not planned(agency_cost=1.2 * 900 * assumed, bus_hours=900).today.warnings()
    warning = planned(agency_cost=127 * 900, bus_hours=900).undermining[0]
    assert "costs $127 today" in warning and f"per_hour={30 + 127 - assumed:.0f}." in warning


def test_riders_minutes_are_their_costs_over_the_values_of_their_time():
    found = recommend(load_scenario("small", SIZES | {"model": "stochastic"}), ["SFC"])
    per_trip = {part: 60 * cost / found.best.trips for part, cost in found.best.breakdown.items()}
    expected = {"waiting": per_trip["waiting"] / 12, "walking": per_trip["access"] / 12}
    assert found.to_dict()["rider_minutes"] == pytest.approx(
        expected | {"riding": per_trip["riding"] / 5}
    )


def test_a_simpler_operation_that_costs_nearly_the_same_follows_the_recommendation(root):
    town = load_scenario(root / "examples/gilroy.csv", {"bus_sizes": [5, 9], "model": "stochastic"})
    found = recommend(town, ["SFF", "MFF"])
    extra = found.plans[1].total_cost - found.best.total_cost
    assert found.best.operation == "MFF"
    assert found.findings()[0].startswith("Run door-to-door service with two bus sizes (MFF)")
    assert f"(SFF) is simpler, and costs nearly the same: ${extra:,.2f}" in found.advice()[4]
    dearer_seats = town.override({"operating_cost_per_seat_hour": 2})
    assert "simpler" not in " ".join(recommend(dearer_seats, ["SFF", "MFF"]).advice())


def test_a_service_that_the_headline_names_but_the_plan_never_runs_is_pointed_out():
    town = load_scenario("small", SIZES)
    assert "none for" not in recommend(town, ["MFV"]).advice()[1]
    dear_doors = town.override({"flexible.operating_cost_per_hour": 500})
    assert ", and none for door-to-door service." in recommend(dear_doors, ["MFV"]).advice()[1]


def test_the_headline_names_what_is_the_paper_s_and_the_answer_is_short(cli, root):
    command = "plan", root / "examples/gilroy-wide.csv", "-o", "SFC", "--set", "bus_sizes=20"
    brief = cli(*command).out.splitlines()
    assert "bus-hour ($30) and the speed of fixed routes (30 mi/h) are the paper's" in brief[0]
    own = "--set", "operating_cost_per_hour=90", "--set", "conventional.speed=12"
    detailed = cli(*command, *own, "--details").out
    assert len(brief) < 25 and "Assumed values" in detailed and "the paper's" not in detailed


def test_a_wrong_today_is_named():
    with pytest.raises(InputError, match=r"Did you mean 'today\.buses'"):
        load_scenario("small", {"today.busses": 3})
    with pytest.raises(InputError, match="buses is -3"):
        load_scenario("small", {"today.buses": -3})
