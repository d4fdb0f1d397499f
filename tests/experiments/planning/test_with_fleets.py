"""The planner's and the researcher's tools, with shared fleets, vehicles and choices at once."""

import shlex

import pytest
import tomli_w
from fleet_towns import VEHICLES, with_vehicles
from simple_towns import town as one_region

from mixbus.experiments import Study, front, recommend, run_study, sweep
from mixbus.framework import OPTIMIZERS, InputError, load_plugin, solve
from mixbus.framework.design_text import parse_design
from mixbus.problems import OPERATIONS, Operation, load_scenario

ELECTRIC = VEHICLES[1] | {"name": "Bus, electric", "cost_per_hour": 25, "available": 12}


@pytest.fixture
def town():
    return with_vehicles("small", [*VEHICLES, ELECTRIC])


@pytest.fixture
def mixed(root):
    load_plugin(root / "examples" / "stop_spacing.py")
    fleets = [("stopping", "flexible"), "flexible"]
    return OPERATIONS.register("mixed")(type("Mixed", (Operation,), {"fleets": fleets}))


@pytest.mark.slow
def test_the_design_that_plan_prints_gives_that_plan(cli, tmp_path, town):
    (tmp_path / "town.toml").write_text(tomli_w.dumps(town.to_dict()))
    printed = cli("plan", "town.toml", "-o", "all", "--time-limit", 1).out
    options = shlex.split(printed.split("options and add: ")[1])
    plan = cli("evaluate", "town.toml", *options, "--json").json
    assert plan["operation"] == "MFV-shared" and "Bus, electric" in plan["design"]
    assert f"the total is ${plan['total_cost']:,.2f}" in printed
    assert " buses of 20 seats (Bus, electric) " in printed


def test_plan_names_the_shared_fleets_only_when_it_left_them_out():
    town = one_region(30)
    assert "-o all also compares SFV" in recommend(town).findings()[-1]
    assert "-o all" not in " ".join(recommend(town, ["SFC", "SFV"]).findings())


def test_operations_that_do_not_apply_are_left_out_with_the_reason():
    found = recommend(with_vehicles("small", VEHICLES[:1]))
    assert (found.best.operation, set(found.left_out)) == ("SFF", {"SFC", "MFC", "MFV"})
    assert "Not compared: SFC, MFC and MFV. town: a fleet for conv" in " ".join(found.findings())
    small = load_scenario("small", {"bus_sizes": 20})
    swept = sweep(small, "flexible.capital_cost_per_day", [50, 100], ["SFF", "SFV"])
    assert swept.to_dict()["costs"]["SFV"][0] is None and swept.winners == ["SFF", "SFV"]


def test_the_cost_of_a_bus_hour_is_varied_through_the_vehicles():
    found = recommend(with_vehicles("small", VEHICLES[1:2]), ["SFC", "SFF"])
    [point] = [p for p in found.sensitivity.points if "cost_per_hour" in p.name and p.factor]
    dearer = found.best.scenario.override({"vehicles.Minibus.cost_per_hour": point.changes_at})
    assert recommend(dearer, ["SFC", "SFF"]).best.operation != found.best.operation


def test_a_front_keeps_to_the_vehicles_available(town, mixed):
    found = front(town, "mixed", tolerance=0.05, time_limit=5)
    assert found.least_total.total_cost == pytest.approx(solve(mixed(town, "joint"), "exact").cost)
    assert all(plan.owned("Bus, electric") <= 12 for plan in found.plans)


@pytest.mark.slow
def test_every_optimizer_runs_and_its_stored_design_has_its_cost(town, mixed, tmp_path, no_drawing):
    names = [name for name, cls in OPTIMIZERS.items() if cls().handles_objectives(1)]
    names.remove("exhaustive")
    study = Study([town], ["mixed"], names, runs=1, budget=300)
    runs, problem = run_study(study, tmp_path, jobs=1).runs, mixed(town)
    assert len(runs) == len(names) and runs.feasible.all()
    for run in runs.itertuples():
        x = problem.encode(parse_design(run.design))
        assert problem.evaluate(x)[0] == pytest.approx(run.best_cost)
        assert run.best_cost >= run.reference_cost - 1e-6


def test_a_sweep_names_the_values_at_which_an_operation_does_not_apply():
    town = with_vehicles("small", VEHICLES[:2])
    parameter = f"vehicles.{VEHICLES[1]['name']}.available"
    found = sweep(town, parameter, [0, 90], ["SFC", "SFF"])
    assert f"At {parameter} = 0: Not compared: SFC." in " ".join(found.findings())
    with pytest.raises(InputError, match=f"At {parameter} = 0: .* cannot use"):
        sweep(town, parameter, [0, 90], ["SFC"])
