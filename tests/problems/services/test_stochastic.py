"""The stochastic model: that it anticipates the simulation, and that its proofs hold."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simple_towns import one_route
from towns import random_town, seeds

from mixbus.experiments import Study, front, run_study, simulate
from mixbus.framework import InputError, solve
from mixbus.problems import (
    MFF,
    MFV,
    OPERATIONS,
    SERVICES,
    SFC,
    SFF,
    Conventional,
    Flexible,
    Operation,
    Scenario,
    check_operation,
    check_service,
    generate_scenario,
    load_scenario,
)
from mixbus.problems.costs.costing import Costing
from mixbus.problems.costs.preconditions import violations
from mixbus.problems.costs.service_costs import service_costs

STOCHASTIC = {"model": "stochastic"}
FEW_SIZES = STOCHASTIC | {"bus_sizes": [8, 16, 24, 44]}


def best(operation, town, dispatch="joint"):
    result = solve(operation(town, dispatch), "exact")
    assert result.proven_optimal
    return result.solution


def simulated(plan, riders=100_000):
    return simulate(plan, days=min(int(riders / plan.trips) + 2, 2000)).simulated_cost


@pytest.mark.parametrize(("name", "flat"), [("base", 153_200), ("gilroy", 4_300)])
def test_its_plan_costs_what_it_says_and_less_than_any_flat_load_factor(root, name, flat):
    source = name if name == "base" else root / "examples" / "gilroy.csv"
    plan = best(MFV, load_scenario(source, FEW_SIZES))
    assert plan.total_cost == pytest.approx(cost := simulated(plan), rel=0.015)
    assert cost < flat


@pytest.mark.parametrize(("operation", "scale"), list(product((SFC, SFF), (0.001, 0.05, 2))))
def test_it_prices_generated_towns_at_any_demand(operation, scale):
    town = generate_scenario(1, seed=801).override(FEW_SIZES | {"demand_scale": scale})
    plan = best(operation, town)
    assert plan.total_cost == pytest.approx(simulated(plan), rel=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"directional_split": 0.6, "value_of_waiting": 3},
        {"conventional.load_factor": 1.3, "flexible.load_factor": 1.3, "bus_sizes": [9]},
        {"regions.R1.width": 0.4, "regions.R1.length": 9, "passengers_per_stop": 2.5},
    ],
)
@pytest.mark.parametrize("operation", [SFC, SFF])
def test_it_follows_the_parameters(operation, changes):
    town = generate_scenario(1, seed=802).override(FEW_SIZES | {"demand_scale": 0.2} | changes)
    plan = best(operation, town)
    assert plan.total_cost == pytest.approx(simulated(plan), rel=0.02)


def test_it_prices_a_bus_that_is_overloaded_all_period():
    tight = {"bus_sizes": [4], "conventional.load_factor": 1.24}
    region = {"line_haul": 0, "length": 2, "width": 1, "trips": 9 * 8}
    given = {
        "periods": [{"hours": 8}],
        "regions": [region],
        "conventional": {"speed": 10, "express_ratio": 1},
    }
    plan = SFC(Scenario(given).override(STOCHASTIC | tight), "direct").decode([0, 1, 1])
    assert plan.cells[0].load > 1.1
    assert plan.total_cost == pytest.approx(simulated(plan), rel=0.03)


def every_plan(operation, town, most=120):
    """The least cost of one region with one fleet, by trying each size, zone count and peak."""
    costing, least = Costing(town, operation.fleets[0]), np.inf
    period, buses = np.arange(len(town.periods))[:, np.newaxis], np.arange(1.0, most)
    prices = enumerate(vehicle.cost_per_day for vehicle in costing.vehicles)
    for (level, price), zones in product(prices, range(1, costing.max_zones[0] + 1)):
        cell = costing.cell(period, np.array([0]), np.array([level]), np.array([zones]))
        fewest = costing.fewest_buses(cell)
        cost = costing.period_costs(cell, np.maximum(buses, fewest))[0]
        cost = np.where(buses >= fewest, cost, np.inf)[town.demand[:, 0] > 0]
        totals = np.minimum.accumulate(cost, axis=1).sum(axis=0) + price * buses
        least = min(least, totals[: town.parameters.max_buses].min())
    return least


@given(
    seeds, st.sampled_from([SFC, SFF]), st.sampled_from([0.5, 8, 60]), st.sampled_from([None, 3])
)
@settings(max_examples=25)
def test_joint_proofs_match_trying_every_number_of_buses(seed, operation, demand, max_buses):
    town = random_town(seed, most_regions=1, sizes=3, demand=demand)
    town = town.override(STOCHASTIC | {"max_buses": max_buses})
    result, least = solve(operation(town, "joint"), "exact"), every_plan(operation, town)
    assert (result.cost if result.feasible else np.inf) == pytest.approx(least, rel=1e-9)
    for chunk in service_costs(town, operation.fleets[0]).table.chunks():
        has_demand = town.demand[chunk.period, chunk.region] > 0
        found = violations(chunk.costing, chunk.cell)
        assert not [fault for fault, where in found.items() if (where & has_demand).any()]


def test_a_town_whose_costs_are_not_convex_is_scanned_and_still_proven():
    odd = {"flexible.express_ratio": 500, "line_haul_scale": 0, "value_of_waiting": 0.01}
    town = generate_scenario(1, seed=803).override(FEW_SIZES | odd | {"demand_scale": 0.02})
    assert not service_costs(town, "flexible").has_closed_forms(1)
    assert service_costs(load_scenario("small", FEW_SIZES), "flexible").has_closed_forms(1)
    assert best(SFF, town).total_cost == pytest.approx(every_plan(SFF, town, 400), rel=1e-9)


@given(seeds, st.sampled_from([MFF, MFV]), st.sampled_from(["paper", "printed", "cheapest"]))
@settings(max_examples=10)
def test_every_rule_is_proven_as_by_enumeration(seed, operation, rule):
    problem = operation(random_town(seed, most_regions=2, sizes=3).override(STOCHASTIC), rule)
    assert solve(problem, "exact").cost == pytest.approx(
        solve(problem, "exhaustive").cost, rel=1e-10
    )


def test_thresholds_are_the_papers_and_no_longer_the_default():
    design = [31, 16, 4, 5, 4, 4, 3, 3, 3, 2]
    plans = [
        MFV(load_scenario("base", given), "paper").decode(design) for given in ({}, STOCHASTIC)
    ]
    assert [cell.service for cell in plans[0].cells] == [cell.service for cell in plans[1].cells]
    assert MFV(plans[1].scenario).dispatch == "cheapest"


def test_it_conforms_and_costs_the_same_in_kilometres():
    town = load_scenario("small", STOCHASTIC | {"bus_sizes": [12, 30]})
    assert not check_operation("MFV", town).faults + check_service("flexible", town).faults
    region = {"line_haul": 2, "length": 3, "width": 1.1, "trips": 300}
    costs = [
        best(
            MFV,
            Scenario(
                {
                    "units": units,
                    "parameters": FEW_SIZES,
                    "periods": [{"hours": 4}],
                    "regions": [{k: v * (mile if k != "trips" else 1) for k, v in region.items()}],
                }
            ),
        ).total_cost
        for units, mile in (("us", 1), ("metric", 1.609344))
    ]
    assert costs[0] == pytest.approx(costs[1], rel=1e-9)


@pytest.mark.parametrize("parent", [Conventional, Flexible])
def test_a_plug_in_gets_the_wait_for_full_buses(parent):
    @SERVICES.register("resting")
    class Resting(parent):
        rest: float = 0.1

        def round_trip_time(self, cell, headway):
            return super().round_trip_time(cell, headway) + self.rest

    @OPERATIONS.register("rests")
    class Rests(Operation):
        fleets = ("resting",)

    town = generate_scenario(1, seed=804).override({"bus_sizes": [10], "demand_scale": 0.3})
    naive, wary = best(Rests, town), best(Rests, town.override(STOCHASTIC))
    assert simulated(naive) > 1.04 * naive.total_cost
    assert simulated(naive) > simulated(wary) == pytest.approx(wary.total_cost, rel=0.015)


def test_it_serves_fronts_and_studies(tmp_path, no_drawing):
    town = load_scenario("small", STOCHASTIC | {"bus_sizes": [30], "demand_scale": 0.3})
    least = best(SFF, town).total_cost
    assert front(town, "SFF", tolerance=0.01).least_total.total_cost == pytest.approx(least)
    for each in (town.override({"model": "Paper"}), town):
        study = Study([each], ["SFF"], ["ils"], dispatch="direct", runs=1, budget=300)
        runs = run_study(study, tmp_path, jobs=1).runs
    assert runs.reference_cost[0] == pytest.approx(least)
    with pytest.raises(InputError, match="'paper' or 'stochastic'"):
        town.override({"model": "random"})


@pytest.mark.parametrize(("side", "bunches"), [(1, True), (3, False)])
def test_it_warns_where_bunching_makes_it_too_cheap(side, bunches):
    region = {"line_haul": 0, "length": side, "width": side, "demand": [500]}
    parameters = {"model": "stochastic", "bus_sizes": [8, 14, 24, 40]}
    town = Scenario({"parameters": parameters, "periods": [{"hours": 4}], "regions": [region]})
    plan = solve(SFF(town, "joint"), "exact").solution
    error = plan.total_cost / simulate(plan, days=30).simulated_cost - 1
    assert any("may bunch" in warning for warning in plan.warnings) == bunches
    assert (error < -0.03) == bunches


def test_riders_in_the_quieter_direction_wait_for_full_buses_too():
    plan = one_route(14, 100, directional_split=0.51)
    priced = SFC(plan.scenario.override(STOCHASTIC), "direct").decode(plan.design)
    waiting = next(part for part in simulate(priced, days=60).parts if part["part"] == "waiting")
    assert waiting["planned_cost"] == pytest.approx(waiting["simulated_cost"], rel=0.1)


@pytest.mark.parametrize(("hours", "warned"), [(0.5, True), (1, False)])
def test_it_warns_where_a_headway_outlasts_its_period(hours, warned):
    region = {"line_haul": 15, "length": 1, "width": 1, "demand": [2]}
    town = Scenario({"parameters": STOCHASTIC, "periods": [{"hours": hours}], "regions": [region]})
    plan = SFF(town, "direct").decode([8, 1, 1])
    assert 0.5 < plan.cells[0].headway_hours < 1
    assert any("outlast the period" in warning for warning in plan.warnings) == warned
