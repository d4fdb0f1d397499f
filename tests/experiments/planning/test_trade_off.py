import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from every_plan import every_plan, tiny_town
from hypothesis import given, settings
from hypothesis import strategies as st
from towns import operations, seeds

from mixbus.experiments import front, recommend, sweep
from mixbus.experiments.planning.trade_off import weighted_sum
from mixbus.framework import InputError
from mixbus.framework.exact.steps.solver import best_selection
from mixbus.framework.exact.steps.subproblem import Subproblem
from mixbus.problems import MFV, Scenario, load_scenario

TWO_SIZES = {"bus_sizes": [15, 37]}


@settings(max_examples=15)
@given(seeds, operations, st.booleans())
def test_the_front_is_the_lower_hull_of_every_plan(seed, operation, capped):
    town = tiny_town(seed)
    agency, riders, buses = every_plan(operation, town, most_weight=8)
    if capped:
        town, fits = town.override({"max_buses": int(buses.min()) + 1}), buses <= buses.min() + 1
        agency, riders = agency[fits], riders[fits]
    found = front(town, operation.__name__, tolerance=0, time_limit=600)
    for weight in (*np.geomspace(1 / 8, 8, 25), *found.weights):
        ours = min(plan.agency_cost + weight * plan.rider_cost for plan in found.plans)
        assert ours == pytest.approx((agency + weight * riders).min(), rel=1e-8)
    assert all((agency + w * riders >= cost * (1 - 1e-9)).all() for w, cost in found.bounds)
    assert found.uncertainty < 1e-8
    direct = operation(town, "direct")
    assert all(direct.decode(direct.encode(plan.design)) == plan for plan in found.plans)


def test_bounds_shared_between_weights_hold_for_each_pair_of_sizes():
    operation = MFV(load_scenario("small", {"bus_sizes": [12, 24, 40]}), "direct")
    done = weighted_sum.solve_weighted_sums(operation, 600, 1e-3)
    assert len(done) > 10
    for each in done[1::3]:
        structure = operation.weighted_structure(each.weight)
        every_option = np.arange(len(structure.option_block))
        optima = [
            best_selection(Subproblem(structure, tuple(levels)).allocations(every_option)).cost
            for levels in structure.linkings()
        ]
        assert (each.size_bounds <= np.add(optima, 1e-5)).all()


@pytest.mark.parametrize(
    ("weight", "costs"), [(1 / 8, (22_390.00, 153_431.94)), (8, (158_660.70, 52_374.31))]
)
def test_the_base_cases_ends_agree_with_scaling_the_values_of_time(weight, costs):
    plan = weighted_sum._solve(MFV(load_scenario("base"), "direct"), weight, 600, []).plan
    assert (plan.agency_cost, plan.rider_cost) == pytest.approx(costs, abs=0.005)


def test_a_coarse_front_states_no_less_uncertainty_than_it_has():
    town = load_scenario("small", TWO_SIZES)
    coarse, fine = (front(town, "SFC", tolerance=each, time_limit=600) for each in (0.5, 0))

    def least(found):
        weights = np.geomspace(1 / 8, 8, 300)
        return np.min(
            [plan.agency_cost + weights * plan.rider_cost for plan in found.plans], axis=0
        )

    assert len(coarse.plans) < len(fine.plans)
    assert 0 < (1 - least(fine) / least(coarse)).max() <= coarse.uncertainty < 0.05
    assert "may be missed" in coarse.findings()[-1]


@pytest.mark.parametrize("options", [["--tolerance", 0.01], ["-a", "deap-nsga2", "--budget", 400]])
def test_the_command_gives_points_whose_plans_can_be_had(cli, options):
    town = ["small", "--set", "bus_sizes=15,37", "--json"]
    points = cli("front", *town, *options, "--out", "out").json["points"]
    assert len(points) > 3
    for cheaper, dearer in pairwise(points):
        assert cheaper["agency_cost"] < dearer["agency_cost"]
        assert cheaper["rider_cost"] > dearer["rider_cost"]
    assert {point["proven"] for point in points} == {"-a" not in options}
    design = ",".join(map(str, points[2]["design"]))
    plan = cli("evaluate", *town, "--dispatch", "direct", "--design", design).json
    assert (plan["agency_cost"], plan["rider_cost"]) == (
        points[2]["agency_cost"],
        points[2]["rider_cost"],
    )
    first, *dearer = ((point["agency_cost"], point["rider_cost"]) for point in points)
    step = max((first[1] - riders) / (agency - first[0]) for agency, riders in dearer)
    assert f"saves riders ${step:,.2f} at the cheapest" in Path("out/report.html").read_text(
        "utf-8"
    )


def test_rounding_in_a_tiny_town_leaves_no_point_unproven():
    region = {"line_haul": 5, "length": 1.9, "width": 1.54, "demand": [5, 0]}
    given = {"bus_sizes": [4, 8], "capital_cost_per_day": 0}
    town = Scenario(
        {"parameters": given, "periods": [{"hours": 0.5}, {"hours": 7}], "regions": [region]}
    )
    assert None not in front(town, "SFC").weights + front(town, "SFF").weights


def test_an_optimizer_for_one_objective_is_refused():
    with pytest.raises(InputError, match="ils is for one objective"):
        front(load_scenario("small", TWO_SIZES), "SFC", "ils")


@pytest.mark.slow
def test_when_no_plan_fits_the_budget_that_is_named_does(cli):
    town = ["small", "--dispatch", "joint", "--json", "--set"]
    done = cli("solve", *town, "agency_budget=100")
    assert (done.status, done.out) == (2, "")
    least = float(done.err.split("would do is $")[1].split()[0].replace(",", ""))
    assert cli("solve", *town, f"agency_budget={least}").json["agency_cost"] == pytest.approx(
        least, abs=0.01
    )
    assert "No plan of MFV" in cli("solve", *town, f"agency_budget={least - 0.02}").err
    assert "least fleet that would do is" in cli("front", "small", "--set", "max_buses=2").err
    assert "-a exact says whether" in cli("solve", "small", "-a", "iga", "--set", "max_buses=2").err


def test_an_operation_that_cannot_fit_is_listed_and_the_others_go_on(cli, no_drawing):
    town = load_scenario("small", TWO_SIZES | {"flexible.bus_sizes": [5], "max_buses": 30})
    found = recommend(town, ["SFF", "SFC"])
    assert ([plan.operation for plan in found.plans], list(found.unfit)) == (["SFC"], ["SFF"])
    assert (
        found.ranking().rows[1].items() >= {"operation": "SFF", "optimal": "no plan fits"}.items()
    )
    assert found.best.buses <= 30
    assert found.report().write("out").is_file()
    swept = sweep(town, "max_buses", [2, 30], ["SFF", "SFC"], dispatch="joint")
    assert (swept.winners, swept.costs["SFC"][1]) == (["none", "SFC"], found.best.total_cost)
    assert swept.report().charts["sweep"].figure().axes
    done = cli("sweep", "small", "-o", "SFC", "--vary", "max_buses=2,30", "--json")
    assert json.loads(done.out)["costs"]["SFC"][0] is None
    assert cli("plan", "small", "-o", "SFC,SFF", "--set", "max_buses=2").status == 2


def test_the_least_total_is_the_optimum_and_only_proven_plans_have_weights(monkeypatch):
    town = load_scenario("small", TWO_SIZES)
    found = front(town, "SFC", tolerance=0.5)
    optimum = recommend(town, ["SFC"]).best
    assert found.least_total.total_cost == pytest.approx(optimum.total_cost)
    assert "Each is proven" in found.findings()[-1]

    solve_at = weighted_sum._solve
    monkeypatch.setattr(weighted_sum, "_solve", lambda *a: replace(solve_at(*a), proven=a[1] != 8))
    found = front(town, "SFC", tolerance=0.5)
    assert [point["proven"] for point in found.points()[-2:]] == [True, False]
    assert f"{len(found.plans) - 1} of them are proven" in found.findings()[-1]
