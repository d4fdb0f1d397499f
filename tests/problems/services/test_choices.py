import pytest

from mixbus.experiments import simulate
from mixbus.framework import InputError, load_plugin, solve
from mixbus.problems import (
    OPERATIONS,
    SERVICES,
    SFC,
    Conventional,
    Flexible,
    Operation,
    Scenario,
    check_service,
    load_scenario,
)


@pytest.fixture
def stops(root):
    load_plugin(root / "examples" / "stop_spacing.py")
    return OPERATIONS["SFC-stops"]


def operation_with(base, **members):
    SERVICES.register("own")(type("Own", (base,), {"__module__": __name__, **members}))
    return type("Op", (Operation,), {"fleets": ["own"]})


def test_stop_spacing_agrees_with_an_independent_integer_program(stops):
    """The totals are recorded, from a plain integer program that was written apart from mixbus,
    before it had choices. That program is not kept here. Choices are also tested against brute
    force, in tests/problems/fleets."""
    town = load_scenario("base", {"bus_sizes": 30})
    plan = solve(stops(town, "joint"), "exact").solution
    assert (plan.total_cost, plan.buses) == (pytest.approx(130_335.34, abs=0.005), 51)
    assert plan.design[5:] == tuple(zones.choices["stop_spacing"] for zones in plan.zones)
    fixed = solve(stops(town.override({"stopping.stop_spacing": 0.6}), "joint"), "exact")
    assert fixed.cost == pytest.approx(130_365.72, abs=0.005)
    assert not check_service("stopping").faults


@pytest.mark.parametrize(
    "choices",
    [
        {"load_factor": (0.8, 1.2), "express_ratio": (2, 1.5, 1)},
        {"speed": (40, 15)},
        {"min_route_spacing": (9, 0.5)},
        {"max_headway_minutes": (30, 6)},
    ],
    ids=lambda choices: next(iter(choices)),
)
def test_any_field_costs_and_simulates_as_if_it_were_set(choices):
    problem = operation_with(Conventional, choices=choices)(load_scenario("small"), "cheapest")
    last = {field: values[-1] for field, values in choices.items()}
    plan = problem.decode(problem.encode([20, 2, 2, *(v for v in last.values() for _ in "AB")]))
    town = load_scenario("small", {f"conventional.{field}": v for field, v in last.items()})
    same = SFC(town, "cheapest").decode([20, 2, 2])
    assert [plan.total_cost, *problem.evaluate(problem.encode(plan))] == pytest.approx(
        [same.total_cost] * 2
    )
    costs = [simulate(each, days=2).simulated_cost for each in (plan, same)]
    assert costs[0] == pytest.approx(costs[1])


def test_a_variant_keeps_to_its_own_most_zones():
    problem = operation_with(Conventional, choices={"min_route_spacing": (9, 0.5)})
    plan = problem(load_scenario("small")).decode([20, 2, 2, 0, 1])
    assert [zones.zones for zones in plan.zones] == [1, 2]


def test_a_choice_may_be_a_text_that_formulas_branch_on():
    def waiting_time(self, cell, headway):
        return headway / (4 if self.booking == "by app" else 2)

    members = {"__annotations__": {"booking": str}, "choices": {"booking": ["none", "by app"]}}
    operation = operation_with(Flexible, waiting_time=waiting_time, **members)
    problem = operation(load_scenario("small", {"bus_sizes": 12}))
    assert solve(problem, "exact").solution.design[3:] == ("by app", "by app")
    with pytest.raises(InputError, match=r"own_booking\[B\]. is x, but .* choices: none,by app"):
        problem.encode([12, 1, 1, "None", "x"])


def test_distances_are_converted_and_three_digits_name_one(stops):
    region = {"line_haul": 4, "length": 3, "width": 2, "trips": 900}
    problem = stops(Scenario({"units": "metric", "periods": [{"hours": 4}], "regions": [region]}))
    assert problem.decode(problem.encode([30, 1, 0.644])).design == (30, 1, 0.6437376)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"stop_spaceing": [1]}, "'stop_spaceing' is no field. Did you mean 'stop_spacing'"),
        ({"stop_spacing": 0.4}, "stop_spacing must have a list"),
        ({"stop_spacing": []}, "stop_spacing must have a list"),
        (["stop_spacing"], "must map fields to values"),
        ({"capital_cost_per_day": [1, 2]}, "not a region's choice"),
        ({"load_factor": range(1, 50), "speed": range(1, 50)}, "2,401 combinations"),
        ({"load_factor": [1, -1]}, "load_factor is -1, but it should be greater than 0"),
    ],
)
def test_wrong_choices_are_named(choices, message):
    with pytest.raises(InputError, match=message):
        operation_with(Conventional, choices=choices)(load_scenario("small"))


@pytest.mark.filterwarnings("ignore:Field name")
def test_choices_with_an_annotation_are_not_taken_for_a_parameter():
    members = {"__annotations__": {"choices": dict}, "choices": {"stop_spacing": (0.4, 0.6)}}
    with pytest.raises(InputError, match="Remove the annotation"):
        operation_with(Conventional, **members)
