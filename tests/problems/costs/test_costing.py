import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scalar_model import ScalarModel
from towns import operations, random_designs, random_town, rules, seeds

from mixbus.framework import InputError, solve
from mixbus.problems import MFC, MFF, MFV, SFC, SFF, Scenario, load_scenario
from mixbus.problems.operations.evaluators.day_table import DayTable

any_rule = st.one_of(rules, st.just("joint"))


@settings(max_examples=120)
@given(seeds, operations, rules)
def test_the_fast_path_agrees_with_the_plain_equations(seed, operation, rule):
    town = random_town(seed, side=5)
    problem, plain = operation(town, rule), ScalarModel(town, operation.fleets, rule)
    X = random_designs(problem, seed, 4)
    expected = [plain.total_cost(problem.decode(x).design) for x in X]
    assert problem.evaluate(X) == pytest.approx(expected, rel=1e-9)


@given(seeds, operations, rules)
def test_day_tables_cell_tables_and_plans_give_identical_costs(seed, operation, rule):
    problem = operation(random_town(seed), rule)
    X, evaluator = random_designs(problem, seed, 20), problem._evaluator
    days = DayTable(problem._layout, partial(evaluator._days, True), 2)
    assert days.totals(X) is None
    by_day = days.totals(X, most_to_fill=20)
    days.fill()
    assert all(map(np.array_equal, by_day, days.totals(X)))
    plans = [problem.decode(x) for x in X]
    assert all(map(np.array_equal, by_day, evaluator._totals(True, X)))
    assert by_day.cost.tolist() == problem.evaluate(X).tolist() == [p.total_cost for p in plans]
    assert by_day.agency == pytest.approx([plan.agency_cost for plan in plans], rel=1e-10)
    assert by_day.buses.tolist() == [plan.buses for plan in plans]


@given(seeds, operations, any_rule)
def test_a_plan_is_sound(seed, operation, rule):
    town = random_town(seed)
    problem = operation(town, rule)
    x = random_designs(problem, seed, 1)[0]
    plan = problem.decode(x)
    assert problem.encode(plan).tolist() == x.tolist()
    assert sum(plan.breakdown.values()) == pytest.approx(plan.total_cost)
    assert sum(c.cost_per_hour * c.hours for c in plan.cells) == pytest.approx(plan.service_cost)
    for cell in plan.cells:
        assert (cell.buses == 0) == (cell.trips == 0) == (cell.cost_per_hour == 0)
        if cell.buses:
            service = town.service(cell.service)
            riders = cell.trips / cell.hours / cell.zones * cell.headway_hours
            riders *= getattr(service, "directional_split", 1)
            assert riders <= cell.seats * service.load_factor * (1 + 1e-8)
            assert cell.load == pytest.approx(riders / cell.seats)
            assert 60 * cell.headway_hours <= (town.parameters.max_headway_minutes or np.inf) + 1e-6
            assert cell.seats in (town.setting(service, "bus_sizes") or [cell.seats])
    cells = plan.frames()["cells"]
    for fleet in plan.fleets:
        served = cells[(cells.service == fleet.service) & (cells.seats == fleet.seats)]
        assert fleet.owned == served.groupby("period").buses.sum().max() > 0


@given(seeds, operations, any_rule)
def test_the_order_of_regions_does_not_matter(seed, operation, rule):
    town = random_town(seed, most_regions=5)
    problem, data = operation(town, rule), town.to_dict()
    order = np.random.default_rng(seed).permutation(len(town.regions))
    data["regions"] = [data["regions"][index] for index in order]
    X = random_designs(problem, seed, 2)
    shuffled = X.copy()
    shuffled[:, np.array(problem.groups)] = X[:, np.array(problem.groups)[order]]
    assert operation(Scenario(data), rule).evaluate(shuffled) == pytest.approx(problem.evaluate(X))


@pytest.mark.parametrize("rule", ["paper", "cheapest", "joint"])
@pytest.mark.parametrize(("mixed", "single"), [(MFC, SFC), (MFF, SFF)])
def test_equal_sizes_are_one_fleet(mixed, single, rule):
    base = load_scenario("base")
    plan = mixed(base, rule).decode([25, 25, 4, 4, 4, 4])
    assert plan.fleets == single(base, rule).decode([25, 4, 4, 4, 4]).fleets


@pytest.mark.parametrize("operation", [SFC, SFF, MFC, MFF, MFV])
def test_a_town_costs_the_same_in_kilometres(operation):
    miles, km = load_scenario("haul-plus-5"), 1.609344
    data = miles.to_dict() | {"units": "metric"}
    for region in data["regions"]:
        region |= {key: region[key] * km for key in ("line_haul", "length", "width")}
        region["demand"] = [density / km**2 for density in region["demand"]]
    for period in data["periods"]:
        period["speed"] = {name: speed * km for name, speed in period["speed"].items()}
    problem, metric = operation(miles), operation(Scenario(data))
    X = random_designs(problem, 1, 2000)
    assert metric.upper.tolist() == problem.upper.tolist()
    assert metric.evaluate(X) == pytest.approx(problem.evaluate(X), rel=1e-10)


@pytest.mark.parametrize("rule", ["paper", "joint"])
def test_with_free_time_the_fewest_buses_run(rule):
    free = {f"value_of_{use}": 0 for use in ("riding", "waiting", "access")}
    plan = solve(MFV(load_scenario("small", free), rule), "exact").solution
    assert plan.rider_cost == pytest.approx(0, abs=1e-6)
    assert all(cell.buses == 1 or cell.load > 0.5 for cell in plan.cells)


def test_a_vector_holds_positions_in_a_list_of_sizes_and_a_design_holds_seats():
    problem = SFC(load_scenario("base", {"bus_sizes": "40,12,30"}))
    assert (problem.lower[0], problem.upper[0]) == (0, 2)
    assert problem.encode([30, 4, 5, 4, 4]).tolist() == [1, 4, 5, 4, 4]
    assert problem.decode([1, 4, 5, 4, 4]).total_cost == pytest.approx(154_374.27, abs=0.005)
    with pytest.raises(InputError, match="12, 30, 40"):
        problem.encode([31, 4, 5, 4, 4])


def test_a_result_can_be_sent_between_processes():
    result = solve(MFV(load_scenario("small")), "random", 50, seed=1)
    assert pickle.loads(pickle.dumps(result)).solution == result.solution


def test_a_plan_warns_of_headways_over_an_hour():
    assert not SFC(load_scenario("base")).decode([30, 4, 5, 4, 4]).warnings
    [warning] = SFC(load_scenario("base", {"demand_scale": 0.1})).decode([30, 4, 5, 4, 4]).warnings
    assert "Headways exceed an hour" in warning


def test_buses_that_cost_nothing_to_run_are_refused_and_equal_rates_are_not():
    def with_rates(rate):
        rates = {"operating_cost_per_hour": rate, "operating_cost_per_seat_hour": rate}
        return SFC(load_scenario("small", rates))

    assert with_rates(2).decode([30, 1, 1]).total_cost > 0
    with pytest.raises(InputError, match="cost nothing to run"):
        with_rates(0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", ["paper", "joint", "direct"])
def test_a_cell_without_demand_keeps_every_formula_finite(rule):
    town = load_scenario("small", {"regions.A.demand": [100, 0, 10, 0], "bus_sizes": [15, 37]})
    assert [cell.buses for cell in solve(MFV(town, rule), "exact").solution.cells[1:4:2]] == [0, 0]
