"""Whatever a cell's ways are like, a proof gives the optimum of brute force, or is not claimed."""

import numpy as np
import pytest
from every_way import every_plan, every_way, two_cell_town
from hypothesis import given, settings
from hypothesis import strategies as st
from odd_services import Cab, odd_service, operation_of, random_caps, random_settings
from towns import random_designs, seeds

from mixbus.framework import InputError, solve
from mixbus.framework.exact.proof import Proof
from mixbus.problems import MFV, SFC, SFF, Conventional, generate_scenario, load_scenario
from mixbus.problems.costs import menus
from mixbus.problems.costs.service_costs import service_costs
from mixbus.problems.costs.way_lists import WayLists

weights = st.sampled_from([1, 1, 1 / 8, 0.6, 3])


def assert_proof_is_true(operation, town, rng, weight):
    """True if one was claimed."""
    plans = every_plan(operation, town)
    town = town.override(random_caps(rng, plans))
    least, problem = plans.least(town, weight), operation(town, "direct")
    if problem.doubt_at(weight):
        return False
    structure = problem.weighted_structure(weight)
    best, bound = Proof(structure, 60).run()
    assert bound == pytest.approx(least, rel=1e-8, abs=1e-4)
    if least < np.inf:
        x, _, plan = structure.realise(best)
        for each in (plan, problem.decode(x), problem.decode(problem.encode(plan))):
            assert each.agency_cost + weight * each.rider_cost == pytest.approx(least, abs=1e-3)
        assert problem.evaluate([x])[0] == pytest.approx(plan.total_cost)
        assert not problem.violation([x])[0]
    if weight == 1:
        result = solve(operation(town, "joint"), "exact")
        assert (result.proven_optimal, result.proven_infeasible) == (
            least < np.inf,
            least == np.inf,
        )
    return True


@settings(max_examples=45)
@given(seeds, weights, st.sampled_from(["plain", "plain", "timetable", "demand"]), st.booleans())
def test_an_odd_plug_in_gets_the_right_answer_or_no_proof(monkeypatch, seed, weight, kind, is_long):
    monkeypatch.setattr(menus, "_LONG_MENU", 0 if is_long else 12_000)
    rng = np.random.default_rng(seed)
    odd = odd_service(rng, is_smooth=kind == "demand")
    operation = operation_of(odd, *rng.choice(["flexible"], rng.integers(2)).tolist())
    town = two_cell_town(seed).override(random_settings(rng, kind == "timetable", kind == "demand"))
    assert assert_proof_is_true(operation, town, rng, weight)


@settings(max_examples=16)
@given(seeds, weights, st.booleans(), st.booleans(), st.booleans())
def test_built_in_services_and_contracts_are_proven(seed, weight, timetable, demand, contract):
    rng = np.random.default_rng(seed)
    operation = operation_of("flexible", Cab) if contract else MFV
    town = two_cell_town(seed).override(random_settings(rng, timetable, demand))
    assert assert_proof_is_true(operation, town, rng, weight)


@settings(max_examples=4)
@given(seeds, st.sampled_from([SFC, SFF]))
def test_the_stochastic_model_is_proven_with_a_timetable(seed, operation):
    rng = np.random.default_rng(seed)
    given = random_settings(rng, True, operation is SFC) | {"model": "stochastic"}
    assert assert_proof_is_true(operation, two_cell_town(seed).override(given), rng, 1)


@settings(max_examples=10)
@given(seeds, st.booleans())
def test_under_cheapest_a_fleet_offers_its_lowest_hourly_cost(seed, demand):
    rng = np.random.default_rng(seed)
    town = two_cell_town(seed).override(random_settings(rng, False, demand))
    town = town.override({"headways_minutes": [12, 20, 30]})
    problem = MFV(town)
    by_service = [every_way(town, name) for name in MFV.services()]
    for x in random_designs(problem, seed, 3):
        vehicles, zones = x[:2] - problem.lower[:2], x[2:].reshape(2, -1) - 1
        cost = 0
        for period, region in np.argwhere(town.demand):
            offers = zip(by_service, vehicles, zones[:, region], strict=True)
            cost += min(ways[1:3, period, region, v, z].sum(axis=0).min() for ways, v, z in offers)
        plan = problem.decode(x)
        assert [plan.service_cost, plan.total_cost] == pytest.approx([cost, *problem.evaluate([x])])
    assert solve(problem, "exact").cost == pytest.approx(solve(problem, "exhaustive").cost)


@settings(max_examples=15)
@given(seeds, st.booleans(), st.booleans(), st.sampled_from(["direct", "cheapest"]))
def test_every_vector_is_a_plan_that_carries_its_riders(seed, timetable, demand, dispatch):
    given = random_settings(np.random.default_rng(seed), timetable, demand) | {"max_subsidy": 50}
    problem = MFV(two_cell_town(seed).override(given), dispatch)
    X = np.vstack([problem.lower, problem.upper, random_designs(problem, seed, 4)])
    for x, cost, violation in zip(X, problem.evaluate(X), problem.violation(X), strict=True):
        plan = problem.decode(x)
        assert [plan.total_cost, sum(plan.breakdown.values())] == pytest.approx([cost] * 2)
        assert violation == pytest.approx(max(plan.subsidy / 50 - 1, 0), abs=1e-4)
        assert plan.trips + plan.lost_trips == pytest.approx(plan.scenario.trips.sum())
        for cell in (cell for cell in plan.cells if cell.service):
            assert cell.load <= plan.scenario.service(cell.service).load_factor * (1 + 1e-8)


def with_premium(premium, **members):
    def hourly_costs(self, cell, headway):
        costs = Conventional.hourly_costs(self, cell, headway)
        return costs._replace(operating=costs.operating + premium(self.buses(cell, headway)))

    return operation_of(type("Odd", (Conventional,), members | {"hourly_costs": hourly_costs}))


@pytest.mark.parametrize("seed", range(3))
def test_buses_past_the_best_number_are_listed_while_their_fares_lower_the_subsidy(seed):
    given = {"fare": 25, "demand_sensitivity": 0.1, "usual_trip_cost": 26}
    town = two_cell_town(seed).override(given)
    table = service_costs(town, "conventional").table
    _, operating, riders, revenue = every_way(town, "conventional")[:, :, :, 0]
    least = np.where(np.isfinite(riders), operating - revenue, np.inf).min(axis=-1)
    [listed] = WayLists(table).of(0, 1 / 8)
    subsidy = listed.ways.operating - listed.ways.revenue
    found = subsidy[listed.least(subsidy)].reshape(len(town.periods), -1)
    regions, zones = table.row_labels[:2]
    assert found == pytest.approx(least[:, regions, zones - 1], abs=1e-3)


def test_a_discount_far_beyond_the_usual_best_is_found():
    operation = with_premium(lambda buses: -36_000 * (buses > 999.5))
    town = generate_scenario(1, periods=1).override({"bus_sizes": 20, "capital_cost_per_day": 1})
    result = solve(operation(town, "joint"), "exact")
    assert (result.solution.buses, result.proven_optimal) == (1000, True)


def test_buses_that_pay_for_their_running_get_a_plan_and_no_proof(caplog):
    operation = with_premium(lambda buses: -35 * buses)
    result = solve(operation(load_scenario("small", {"bus_sizes": 20}), "joint"), "exact")
    assert result.solution.buses and not result.proven_optimal
    assert "without end" in caplog.text


@pytest.mark.parametrize(
    ("premium", "holds"),
    [
        (lambda buses: 0 * buses - 500, True),
        (lambda buses: 20 * buses, False),
        (lambda buses: -0.01 * (np.abs(buses - 9) < 0.5), False),
    ],
)
def test_a_plug_ins_closed_forms_are_used_only_where_they_hold(premium, holds):
    forms = {"has_one_minimum": True, "best_headway": Conventional.best_headway}
    problem = with_premium(premium, **forms)(load_scenario("small", {"bus_sizes": 25}), "joint")
    assert [problem._layout.costs[0].has_closed_forms(weight) for weight in (1, 8)] == [holds] * 2


def test_a_wrong_best_headway_is_not_used():
    forms = {"has_one_minimum": True, "best_headway": lambda self, cell, longest: longest}
    operation = with_premium(lambda buses: 0, **forms)
    town = load_scenario("small", {"bus_sizes": 50})
    assert not operation(town, "joint")._layout.costs[0].has_closed_forms(1)


def test_a_plug_in_whose_lists_run_very_far_is_refused():
    operation = with_premium(lambda buses: -4e6 * (buses > 90_000))
    with pytest.raises(InputError, match="over the limit of 50,000,000"):
        solve(operation(load_scenario("base"), "joint"), "exact")


def test_lists_that_are_too_long_are_refused_before_they_are_made(monkeypatch):
    monkeypatch.setattr("mixbus.problems.costs.way_lists.WayLists._listed", None)
    town = generate_scenario(400, periods=48).override({"demand_sensitivity": 0.07})
    with pytest.raises(InputError, match=r"ways to run its cells, over the limit of 50,000,000"):
        MFV(town)
