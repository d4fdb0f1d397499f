import numpy as np
import pytest
from hypothesis import given, settings
from towns import random_designs, random_town, seeds

from mixbus.framework import InputError, load_plugin, solve
from mixbus.problems import (
    DISPATCH_RULES,
    MFC,
    MFV,
    OPERATIONS,
    SERVICES,
    SFC,
    SFF,
    Conventional,
    DispatchRule,
    Flexible,
    Operation,
    Scenario,
    check_dispatch_rule,
    check_operation,
    check_service,
    load_scenario,
)


@pytest.fixture
def examples(root):
    load_plugin(root / "examples" / "three_fleets.py")
    if "deviation" not in SERVICES:  # it may be installed
        load_plugin(root / "examples" / "route_deviation" / "mixbus_route_deviation.py")


@pytest.mark.slow
def test_the_built_ins_and_the_examples_conform(examples):
    kinds = (
        (OPERATIONS, check_operation),
        (SERVICES, check_service),
        (DISPATCH_RULES, check_dispatch_rule),
    )
    assert not [
        fault for registry, check in kinds for name in registry for fault in check(name).faults
    ]


def test_three_fleets_are_no_dearer_than_two(examples):
    small = load_scenario("small", {"bus_sizes": [8, 15, 20, 28, 37, 45]})
    three = solve(OPERATIONS["three-fleet"](small, "joint"), "exact[time_limit=600]")
    assert three.proven_optimal
    assert all(three.cost <= solve(two(small, "joint"), "exact").cost + 1e-6 for two in (MFC, MFV))


@settings(max_examples=15)
@given(seeds)
def test_three_fleets_are_proven_as_by_enumeration(examples, seed):
    problem = OPERATIONS["three-fleet"](random_town(seed))
    assert problem.dispatch == "cheapest"
    assert solve(problem, "exact").cost == pytest.approx(
        solve(problem, "exhaustive").cost, rel=1e-10
    )


def test_thresholds_refuse_three_fleets(examples):
    with pytest.raises(InputError, match="two fleets"):
        OPERATIONS["three-fleet"](load_scenario("base"), "paper")


@pytest.mark.parametrize("town", [load_scenario("base"), random_town(1), random_town(2)])
def test_deviation_with_a_share_of_zero_is_conventional_service(examples, town):
    deviation = (
        OPERATIONS["SFD"](town.override({"deviation.door_share": 0}))._layout.costs[0].offers
    )
    conventional = SFC(town)._layout.costs[0].offers
    assert (deviation.buses == conventional.buses).all()
    assert deviation.cost == pytest.approx(conventional.cost, rel=0, abs=1e-7)


def test_deviation_costs_follow_their_derivation(examples):
    town = Scenario(
        {
            "deviation": {
                "door_share": 0.5,
                "passengers_per_stop": 1,
                "express_ratio": 2,
                "speed": 20,
            },
            "periods": [{"hours": 1}],
            "regions": [{"line_haul": 3, "length": 3, "width": 2, "demand": [10]}],
        }
    )
    cell = OPERATIONS["SFD"](town).decode([40, 2]).cells[0]
    detours = 0.5 * 30 * cell.headway_hours * 0.5 / 20  # 30 riders an hour on each of two routes
    assert cell.buses * cell.headway_hours == pytest.approx(2 * (10 / 20 + detours))
    assert cell.riding_per_hour == pytest.approx(5 * 60 * (3.5 / 20 + detours / 2 + 0.5 / 80))
    assert cell.access_per_hour == pytest.approx(12 * 60 * 0.5 * 1.2 / 10)


def test_the_numerical_headways_equal_the_closed_forms():
    SERVICES.register("numeric")(type("Numeric", (Flexible,), {"__module__": __name__}))
    numeric = type("Alone", (Operation,), {"fleets": ("numeric",)})(load_scenario("base"))
    assert type(numeric.scenario.service("numeric")).best_headway is not Flexible.best_headway
    X = random_designs(numeric, 1, 500)
    assert numeric.evaluate(X) == pytest.approx(SFF(numeric.scenario).evaluate(X), rel=1e-11)


def test_a_services_parameters_are_validated(examples):
    with pytest.raises(InputError, match="door_share is '2'"):
        load_scenario("base", {"deviation.door_share": "2"})
    with pytest.raises(InputError, match="Did you mean 'door_share'"):
        Scenario(load_scenario("base").to_dict() | {"deviation": {"doorshare": 0.1}})


def test_the_order_of_declared_fleets_does_not_change_the_threshold():
    reverse = type("Reverse", (Operation,), {"fleets": ("flexible", "conventional")})
    cost = reverse(load_scenario("base")).evaluate([[16, 31, 3, 3, 3, 2, 4, 5, 4, 4]])[0]
    assert cost == pytest.approx(146_206.62, abs=0.005)


@pytest.mark.parametrize(
    ("method", "formula", "fault"),
    [
        ("riding_time", lambda self, cell, h: -h, "riding_time is negative"),
        ("capacity_headway", lambda self, cell: 0 * cell.seats, "capacity_headway must be"),
        ("round_trip_time", lambda self, cell, h: h**2, "more slowly than the headway"),
        ("best_headway", lambda self, cell, longest: longest / 50, "cheaper than best_headway"),
        ("headway_for", lambda self, cell, buses: 1 / buses, "does not undo"),
        ("access_time", lambda self, cell, h: 0.25 / cell.walking_speed, "no fixed distances"),
        ("riding_time", lambda self, cell, h: max(h, 1), "It raised ValueError"),
    ],
)
def test_a_faulty_service_is_caught(method, formula, fault):
    SERVICES.register("faulty")(
        type("Faulty", (Conventional,), {method: formula, "__module__": __name__})
    )
    assert any(fault in found for found in check_service("faulty").faults)


def test_a_faulty_operation_is_caught():
    @OPERATIONS.register("taxed")
    class Taxed(MFV):
        def evaluate(self, X):
            return super().evaluate(X) + 100

    @OPERATIONS.register("misspelt")
    class Misspelt(Operation):
        fleets = ("flexibel",)

    assert "but its plan costs" in check_operation("taxed").faults[0]
    assert "Did you mean 'flexible'" in check_operation("misspelt").faults[0]
    with pytest.raises(InputError, match="block structure"):
        solve(Taxed(load_scenario("small")), "exact")


@pytest.mark.parametrize(
    ("choose", "fault"),
    [
        (lambda offers: offers[0].buses + 5, "must return whole numbers from 0 to 1"),
        (lambda offers: np.cumsum(offers[0].buses, axis=1) % 2, "each cell on its own"),
    ],
)
def test_a_faulty_dispatch_rule_is_caught(choose, fault):
    DISPATCH_RULES.register("faulty")(
        type("Faulty", (DispatchRule,), {"choose": staticmethod(choose)})
    )
    assert any(fault in found for found in check_dispatch_rule("faulty").faults)


@pytest.mark.parametrize("name", ["acess_time", "walking_time"])
def test_a_misnamed_optional_formula_is_caught(name):
    SERVICES.register("slip")(type("Slip", (Flexible,), {name: lambda self, cell, headway: 0.1}))
    [fault] = check_service("slip").faults
    assert f"Nothing uses {name}. If it is meant as access_time" in fault


@pytest.mark.parametrize("name", ["walking_time", "ridding_time"])
def test_solving_warns_of_a_misnamed_formula(cli, name):
    SERVICES.register("slip")(type("Slip", (Flexible,), {name: lambda self, cell, headway: 0.1}))
    OPERATIONS.register("slips")(type("Slips", (Operation,), {"fleets": ["slip"]}))
    for command in ("solve", "plan", "front --tolerance 0.1", "evaluate --design 20,1,1"):
        done = cli(*command.split(), "small", "-o", "slips", "--set", "bus_sizes=20")
        assert f"In the service slip: Nothing uses {name}." in done.err, command


@pytest.mark.parametrize("way", ["super", "decode"])
def test_a_plan_shows_what_an_overridden_evaluate_adds(way):
    class Taxed(MFV):
        def evaluate(self, X):
            if way == "decode":
                return np.array([self.decode(x).total_cost + 500 for x in X])
            return super().evaluate(X) + 500

    result = solve(Taxed(load_scenario("small")), "random", 5, seed=1)
    assert result.cost == pytest.approx(result.solution.total_cost + 500)
    assert f"gives ${result.cost:,.2f} a day" in result.solution.warnings[0]
    assert "$500.00 more" in result.solution.warnings[0]


def test_a_plan_that_an_overridden_violation_rejects_says_so(cli):
    @OPERATIONS.register("large")
    class Large(MFV):
        def violation(self, X):
            return np.maximum(20 - X[:, 0], 0)

    for seats, is_feasible in ((19, False), (21, True)):
        found = cli("evaluate", "small", "-o", "large", "--design", f"{seats},9,2,2,2,1", "--json")
        assert found.json["feasible"] == is_feasible == ("infeasible" not in found.err)


def test_a_service_with_noise_is_not_proven(caplog):
    noise = np.random.default_rng(0)

    @SERVICES.register("noisy")
    class Noisy(Flexible):
        def access_time(self, cell, headway):
            return noise.uniform(0, 1e-9)

    operation = type("Noisies", (Operation,), {"fleets": ["noisy"]})
    result = solve(operation(load_scenario("small", {"bus_sizes": 20})), "exact")
    assert not result.proven_optimal and "other costs when asked again" in caplog.text
