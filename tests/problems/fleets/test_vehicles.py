import pytest
import tomli_w
from fleet_towns import VEHICLES, with_vehicles

from mixbus.framework import InputError, solve
from mixbus.framework.design_text import design_text, parse_design
from mixbus.problems import MFV, SFC, SFV, load_scenario

ELECTRIC = VEHICLES[1] | {"name": "Minibus, electric 2", "cost_per_hour": 25, "available": 30}


def test_vehicles_with_the_paper_s_prices_give_the_paper_s_costs():
    vehicles = [
        {"seats": seats, "cost_per_hour": 30 + 0.2 * seats, "cost_per_day": 100 + 0.5 * seats}
        for seats in (40, 12, 25)
    ]
    towns = with_vehicles("small", vehicles), load_scenario("small", {"bus_sizes": [12, 25, 40]})
    ours, theirs = (solve(MFV(town, "joint"), "exact").solution for town in towns)
    assert (ours.design, ours.total_cost) == (theirs.design, theirs.total_cost)


def test_a_design_names_a_vehicle_where_seats_tie():
    problem = MFV(with_vehicles("small", [*VEHICLES, ELECTRIC]))
    plan = problem.decode(problem.encode([ELECTRIC["name"], "van", 2, 2, 2, 2]))
    assert design_text(plan.design) == '"Minibus, electric 2",10,2,2,2,2'
    assert problem.decode(problem.encode(parse_design(design_text(plan.design)))) == plan
    with pytest.raises(InputError, match=r"is 20, but .* Minibus, .Minibus, electric 2., 30 .Midi"):
        problem.encode([20, 10, 2, 2, 2, 2])
    with pytest.raises(InputError, match=r"value 1 .* is Van, but must be one of the vehicles"):
        problem.encode(["Van", 10, 2, 2, 2, 2])


def test_what_is_available_counts_over_all_fleets():
    town, x = with_vehicles("base", VEHICLES[1:2]), [0, 0, 4, 4, 4, 4, 1, 1, 1, 1]
    plan = MFV(town).decode(x)
    limited = MFV(town.override({"vehicles.Minibus.available": plan.buses - 1}))
    assert len(plan.fleets) == 2
    assert limited.violation([x])[0] == pytest.approx(1 / (plan.buses - 1))


def test_a_limit_on_the_only_vehicle_is_a_limit_on_the_fleet():
    """Buses are then spread more thinly than their price alone would call for."""
    town = with_vehicles("small", VEHICLES[2:3]).override({"value_of_waiting": 60})
    fewer = solve(SFC(town, "joint"), "exact").solution.buses - 3
    limited, capped = (
        solve(SFC(town.override({cap: fewer}), "joint"), "exact")
        for cap in ("vehicles.Midibus.available", "max_buses")
    )
    assert limited.proven_optimal and limited.cost == pytest.approx(capped.cost)


def test_too_few_vehicles_are_named_with_the_number_that_would_do(cli, tmp_path):
    town = with_vehicles("small", [VEHICLES[3] | {"available": 3}])
    (tmp_path / "town.toml").write_text(tomli_w.dumps(town.to_dict()))
    least = solve(SFC(town, "joint"), "exact").solution.buses
    for command in (["plan"], ["solve", "-o", "SFV", "--dispatch", "joint"]):
        done = cli(*command, "town.toml")
        assert done.status == 2 and f"needs {least} of 'Standard' (available: 3)" in done.err
    for number in (least - 1, least):
        problem = SFC(town.override({"vehicles.Standard.available": number}), "joint")
        assert solve(problem, "exact").feasible == (number == least)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"services": ["flexibel"]}, "'Van': services names an unknown service, 'flexibel'. Did"),
        ({"services": []}, "'Van': services is empty, so no fleet can use it"),
        ({"available": -1}, "'Van': available is -1"),
        ({"cost_per_hour": 0}, "'Van': cost_per_hour is 0"),
        ({"cost_per_day": None}, "'Van': cost_per_day is missing"),
        ({"name": "Minibus"}, "2 vehicles are named 'Minibus'"),
        ({"name": "30", "seats": 20}, "'30': another has 20 seats too"),
    ],
)
def test_a_wrong_vehicle_is_named(change, message):
    with pytest.raises(InputError, match=message):
        with_vehicles("small", [VEHICLES[0] | change, *VEHICLES[1:]])


def test_prices_and_vehicles_that_go_unused_are_not_passed_over():
    town = with_vehicles("base")
    assert "in place of operating_cost_per_hour" in town.warnings[0]
    assert "bus_sizes" not in {value.name for value in town.defaults(["flexible"])}
    with pytest.raises(InputError, match="Cannot set bus_sizes: the scenario's vehicles"):
        town.override({"bus_sizes": 12})
    assert "SFC cannot use 'Van'" in " ".join(SFC(town).decode([0, 4, 4, 4, 4]).warnings)
    none = town.override({"vehicles.Minibus.available": 0})
    assert solve(SFV(none, "joint"), "exact").solution.fleets[0].vehicle == "Midibus"
