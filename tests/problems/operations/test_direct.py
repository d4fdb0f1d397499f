import numpy as np
import pytest
from hypothesis import given, settings
from towns import operations, random_designs, random_town, rules, seeds

from mixbus.framework import InputError, load_plugin, solve
from mixbus.problems import MFC, MFV, OPERATIONS, SFC, SFF, load_scenario
from mixbus.problems.costs import direct_tables


def service(plan):
    return [(cell.service, cell.seats, cell.zones, cell.buses) for cell in plan.cells]


@given(seeds, operations)
def test_every_vector_is_a_sound_plan_at_the_cost_that_the_search_sees(seed, operation):
    town = random_town(seed)
    problem = operation(town, "direct")
    X = np.vstack([problem.lower, problem.upper, random_designs(problem, seed, 4)])
    plans, totals = [problem.decode(x) for x in X], problem.totals(X)
    assert problem.evaluate(X).tolist() == [plan.total_cost for plan in plans]
    assert totals.agency == pytest.approx([plan.agency_cost for plan in plans], rel=1e-10)
    assert totals.buses.tolist() == [plan.buses for plan in plans]
    for plan in plans:
        assert problem.decode(problem.encode(plan)) == plan
        for cell in (cell for cell in plan.cells if cell.service):
            assert cell.load <= town.service(cell.service).load_factor * (1 + 1e-8)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(direct_tables, "_MOST_TABULATED", 0)
        assert all(map(np.array_equal, operation(town, "direct").totals(X), totals))


@settings(max_examples=25)
@given(seeds, operations, rules)
def test_it_encodes_any_plan_and_has_joints_optimum(seed, operation, rule):
    town = random_town(seed)
    direct, ruled = operation(town, "direct"), operation(town, rule)
    joint, proven = solve(operation(town, "joint"), "exact"), solve(direct, "exact")
    assert proven.proven_optimal
    assert direct.evaluate([proven.x])[0] == proven.cost == pytest.approx(joint.cost, rel=1e-10)
    for plan in (joint.solution, *map(ruled.decode, random_designs(ruled, seed, 3))):
        again = direct.decode(direct.encode(plan))
        assert (service(again), again.total_cost) == (service(plan), pytest.approx(plan.total_cost))


def test_the_variables_mean_what_their_names_say():
    problem = MFV(load_scenario("base"), "direct")
    values = dict(zip(problem.names, problem.lower, strict=True))
    values |= {"conventional_seats": 50, "flexible_seats": 20, "fleet[B, 4]": 1, "buses[B, 4]": 12}
    cells = problem.decode(list(values.values())).cells
    assert len(values) == 42
    assert [(c.region, c.period, c.buses) for c in cells if c.seats == 20] == [("B", "4", 12)]


def test_it_takes_plans_of_operations_that_it_contains_and_refuses_others():
    small = load_scenario("small")
    single = solve(SFC(small), "exact").solution
    for mixed in (MFC(small, "direct"), MFV(small, "direct")):
        assert service(mixed.decode(mixed.encode(single))) == service(single)
    with pytest.raises(InputError, match="fleets for conventional service, and"):
        SFF(small, "direct").encode(single)
    with pytest.raises(InputError, match="another scenario"):
        MFV(small.override({"demand_scale": 3}), "direct").encode(single)


def test_a_plugins_operation_has_it_too(root):
    if "MFD" not in OPERATIONS:  # it may be installed
        load_plugin(root / "examples" / "route_deviation" / "mixbus_route_deviation.py")
    town = load_scenario("small", {"bus_sizes": [15, 37]})
    direct = OPERATIONS["MFD"](town, "direct")
    proven = solve(direct, "exact")
    assert proven.cost == solve(OPERATIONS["MFD"](town, "joint"), "exact").cost
    assert direct.evaluate([proven.x])[0] == pytest.approx(proven.cost, rel=1e-12)
    assert proven.cost <= solve(direct, "annealing", 5000, seed=1).cost < 1.03 * proven.cost
