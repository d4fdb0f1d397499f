import numpy as np
import pytest
from fleet_towns import VEHICLES, ThreeShared, with_vehicles

from mixbus.framework import InputError, solve
from mixbus.problems import (
    DISPATCH_RULES,
    MFC,
    MFV,
    SFC,
    SFF,
    SFV,
    DispatchRule,
    Operation,
    SharedMFV,
    load_scenario,
)

FOUR_SIZES = {"bus_sizes": [16, 24, 36, 48]}


@pytest.mark.parametrize(
    ("operation", "town", "total", "owned"),
    [
        (SFV, load_scenario("base"), 144_842.93, {28: 80}),
        (SFV, load_scenario("base", FOUR_SIZES), 145_308.47, {24: 94}),
        (SharedMFV, load_scenario("base", FOUR_SIZES), 144_290.24, {24: 44, 36: 33}),
        (SFV, with_vehicles(), 144_658.64, {"Minibus": 112}),
        (SharedMFV, with_vehicles(), 141_267.41, {"Van": 48, "Minibus": 88}),
        (ThreeShared, with_vehicles(), 139_822.18, {"Van": 48, "Minibus": 52, "Standard": 17}),
    ],
)
def test_optima_agree_with_an_independent_integer_program(operation, town, total, owned):
    """The totals are recorded, from a plain integer program that was written apart from mixbus,
    before it had these fleets. That program is not kept here. test_against_brute_force.py computes
    the same features on tiny towns."""
    result = solve(operation(town, "joint"), "exact")
    assert result.proven_optimal and result.cost == pytest.approx(total, abs=0.005)
    assert {f.vehicle or f.seats: f.owned for f in result.solution.fleets} == owned


def test_a_shared_fleet_owns_the_most_that_both_services_use_at_once():
    plan = solve(SFV(load_scenario("base"), "joint"), "exact").solution
    [fleet] = plan.fleets
    use = np.reshape([cell.buses for cell in plan.cells], (4, 4)).sum(axis=0)
    assert fleet.services == ("conventional", "flexible") and fleet.owned == use.max()
    assert plan.capital_cost == fleet.owned * (100 + 0.5 * fleet.seats)
    assert plan.to_dict()["fleets"][0]["services"] == ["conventional", "flexible"]


def test_a_size_that_only_one_service_lists_runs_only_that_service():
    town = load_scenario("small", {"conventional.bus_sizes": 30, "flexible.bus_sizes": 12})
    for dispatch in ("cheapest", "joint"):
        problem = SFV(town, dispatch)
        for seats, alone in ((30, SFC), (12, SFF)):
            plan = problem.decode(problem.encode([seats, 2, 2, 2, 2]))
            assert plan.cells == alone(town, dispatch).decode([0, 2, 2]).cells


def test_a_rule_sees_a_withdrawn_offer_and_cannot_choose_it():
    seen = []

    @DISPATCH_RULES.register("first")
    class First(DispatchRule):
        def choose(self, offers):
            seen.append(np.isinf(offers[0].cost).all())
            return np.zeros(offers[0].cost.shape, int)

    problem = SFV(with_vehicles("small"), "first")
    plan = problem.decode(problem.encode([10, 2, 2, 2, 2]))
    assert seen == [True] and {cell.service for cell in plan.cells} == {"flexible"}


def test_a_plan_moves_to_any_operation_whose_fleets_can_run_it():
    town = with_vehicles("small")
    wide = SharedMFV(town, "direct")
    for operation in (SFC, SFF, MFC, MFV, SFV):
        plan = solve(operation(town, "joint"), "exact").solution
        assert SharedMFV.contains(operation) and not operation.contains(SharedMFV)
        assert wide.evaluate([wide.encode(plan)])[0] == pytest.approx(plan.total_cost)
    assert not MFV.contains(SFV) and not SFV.contains(MFV)


@pytest.mark.parametrize(
    ("operation", "town", "dispatch", "message"),
    [
        (SFV, load_scenario("small"), "paper", "shares a fleet. Use the dispatch rule 'cheapest'"),
        (MFV, with_vehicles("small"), "printed", "linear in seats, and this scenario lists"),
        (SFC, with_vehicles("small", VEHICLES[:1]), None, "conventional service cannot use 'Van'"),
        (
            SFV,
            load_scenario("small", {"flexible.capital_cost_per_day": 60}),
            None,
            r"price a 7-seat bus differently, at \$103.50 and \$63.50 .* list \[\[vehicles\]\]",
        ),
    ],
)
def test_what_does_not_apply_is_refused_with_the_reason(operation, town, dispatch, message):
    with pytest.raises(InputError, match=message):
        operation(town, dispatch)


@pytest.mark.parametrize("fleets", [[()], [("flexible", 3)], [3], "flexible", [("flexibel",)]])
def test_a_wrong_list_of_fleets_is_refused(fleets):
    with pytest.raises(InputError, match=r"fleets must list|Did you mean 'flexible'"):
        type("Wrong", (Operation,), {"fleets": fleets})(load_scenario("small"))


@pytest.mark.parametrize("dispatch", ["paper", "cheapest", "joint"])
def test_two_fleets_of_the_same_bus_are_one_and_share_their_buses(dispatch):
    town = load_scenario("small")
    two, one = MFC(town, dispatch).decode([20, 20, 2, 2]), SFC(town, dispatch).decode([20, 2, 2])
    assert [fleet.owned for fleet in two.fleets] == [one.fleets[0].owned]
    assert two.total_cost == pytest.approx(one.total_cost)


def test_so_they_are_where_a_design_gives_each_cell_its_fleet():
    problem = MFC(load_scenario("small", {"bus_sizes": [20]}), "direct")
    designs = np.random.default_rng(1).integers(
        problem.lower, problem.upper + 1, (20, len(problem.lower))
    )
    plans = [problem.decode(x) for x in designs]
    assert {len(plan.fleets) for plan in plans} == {1}
    assert problem.evaluate(designs) == pytest.approx([plan.total_cost for plan in plans])
