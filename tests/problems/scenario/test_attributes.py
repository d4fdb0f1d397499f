import numpy as np
import pytest

from mixbus.experiments import sweep
from mixbus.framework import InputError, solve
from mixbus.problems import (
    OPERATIONS,
    SERVICES,
    SFC,
    Conventional,
    Operation,
    Scenario,
    check_operation,
    check_service,
    load_scenario,
)


@pytest.fixture
def hilly():
    @SERVICES.register("hilly")
    class Hilly(Conventional):
        def round_trip_time(self, cell, headway):
            return super().round_trip_time(cell, headway) * cell.attribute("Slow down")

        def riding_time(self, cell, headway):
            return super().riding_time(cell, headway) * cell.attribute("slow_down")

    return OPERATIONS.register("hills")(type("Hills", (Operation,), {"fleets": ["hilly"]}))


def town_with(regions=(), periods=()):
    data = load_scenario("small", {"bus_sizes": [20, 40]}).to_dict()
    for section, tables in {"regions": regions, "periods": periods}.items():
        for entry, table in zip(data[section], tables, strict=False):
            entry["attributes"] = table
    return Scenario(data, "town")


def test_formulas_read_the_region_s_value_or_else_the_period_s(hilly):
    town = town_with([{"slow_down": 2}], [{"slow_down": value} for value in (1, 1.1, 1.2, 1.3)])
    data = town.to_dict()
    speeds = town.speeds("conventional") / [[2, 1], [2, 1.1], [2, 1.2], [2, 1.3]]
    for region, by_period in zip(data["regions"], speeds.T, strict=True):
        region["speed"] = {"conventional": by_period}
    expected = solve(SFC(Scenario(data), "joint"), "exact").cost
    result = solve(hilly(town, "joint"), "exact")
    assert result.proven_optimal and result.cost == pytest.approx(expected, rel=1e-9)
    assert not check_service("hilly", town).faults


def test_a_region_may_give_one_for_each_period_and_a_formula_a_default():
    town = town_with([{"wage": [1, 2, 3, 4]}])
    assert town.attributes.table("wage", 9).tolist() == [[1, 9], [2, 9], [3, 9], [4, 9]]
    with pytest.raises(InputError, match=r"attributes\.wage has 2 values for 4 periods"):
        town_with([{"wage": [1, 2]}])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "'slow_down', which is not given. Add attributes = { slow_down = NUMBER }"),
        ({"regions": [{"slow_down": 1}]}, "'slow_down', which is missing in region 'B'"),
        ({"periods": [{"slow_down": 1}] * 2}, "missing in periods '3' and '4'"),
        ({"regions": [{"slowdown": 1}] * 2}, "Did you mean 'slowdown'"),
    ],
)
def test_a_missing_attribute_is_named(hilly, given, message):
    with pytest.raises(InputError, match=message):
        hilly(town_with(**given))  # before any run, so that a study refuses it at once


@pytest.mark.parametrize("value", ["steep", True, np.inf])
def test_an_attribute_must_be_a_number(value):
    with pytest.raises(InputError, match="region 'A': attributes"):
        town_with([{"slope": value}])


def test_an_attribute_can_be_set_and_a_study_sees_the_change(hilly):
    town = town_with([{"slow_down": 1}] * 2)
    changed = town.override({"regions.B.attributes.slow_down": "1.5"})
    assert changed.attributes.table("slow_down", None)[0].tolist() == [1, 1.5]
    assert hilly(town).depends_on() != hilly(changed).depends_on()


def test_an_attribute_can_be_set_by_period():
    town = town_with().override({"regions.B.attributes.wage": "0,0,15,20"})
    assert town.attributes.table("wage", 9)[:, 1].tolist() == [0, 0, 15, 20]


def test_an_attribute_that_no_formula_reads_gets_a_warning_and_cannot_be_swept(hilly):
    town = town_with([{"slow_down": 1, "slop": 2}] * 2)
    warnings = solve(hilly(town), "exact").solution.warnings
    assert [w for w in warnings if "attribute" in w] == [
        "The formulas of hills ignore the attribute 'slop'. They read 'slow_down'."
    ]
    with pytest.raises(
        InputError, match=r"reads the attribute 'slow_dwn'\. Did you mean 'slow_down'"
    ):
        sweep(town, "regions.A.attributes.slow_dwn", [1, 2], ["SFC", "hills"])
    costs = sweep(town, "regions.A.attributes.slow_down", [1, 2], ["SFC", "hills"]).costs
    assert costs["hills"][0] < costs["hills"][1]


def test_buses_that_pay_for_themselves_give_no_proof():
    @SERVICES.register("paid")
    class Paid(Conventional):
        def hourly_costs(self, cell, headway):
            costs = super().hourly_costs(cell, headway)
            return costs._replace(operating=costs.operating - 100 * self.buses(cell, headway))

    problem = type("Op", (Operation,), {"fleets": ["paid"]})(town_with(), "joint")
    assert "more buses cost less to run" in problem.proof_doubt()


def test_checks_ask_for_a_scenario_instead_of_failing(hilly):
    for found in (check_service("hilly"), check_operation("hills")):
        assert not found.faults and "give a --scenario" in repr(found)


def test_a_wage_that_scales_the_cost_of_a_bus_hour_is_not_left_to_closed_forms():
    @SERVICES.register("waged")
    class Waged(Conventional):
        has_one_minimum = True

        def hourly_costs(self, cell, headway):
            costs = super().hourly_costs(cell, headway)
            return costs._replace(operating=costs.operating * cell.attribute("wage", 0.5))

    result = solve(type("Op", (Operation,), {"fleets": ["waged"]})(town_with(), "joint"), "exact")
    half = {"operating_cost_per_hour": 15, "operating_cost_per_seat_hour": 0.1}
    built_in = solve(OPERATIONS["SFC"](town_with().override(half), "joint"), "exact")
    assert (result.cost, result.proven_optimal) == (pytest.approx(built_in.cost), True)
