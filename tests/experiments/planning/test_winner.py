from itertools import combinations
from types import SimpleNamespace

import pytest
from towns import random_town

from mixbus.experiments.planning.candidates import provable_problems
from mixbus.experiments.planning.winner import _may_change, winning_plan
from mixbus.framework import solve
from mixbus.problems import MFV, SERVICES, Conventional, Operation, Scenario, load_scenario


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("names", "dispatch"), [(["MFC", "MFF", "MFV"], "joint"), (["SFC", "MFV"], "paper")]
)
def test_it_runs_the_services_of_the_cheapest_of_all_designs(seed, names, dispatch):
    town = random_town(seed, most_regions=2, most_periods=3, sizes=2, side=2.0)
    problems, _ = provable_problems(town, names, dispatch)
    best = min((solve(problem, "exhaustive") for problem in problems), key=lambda r: r.cost)
    for likeliest in names:
        plan = winning_plan(town, names, dispatch, 600, likeliest=likeliest)
        assert set(plan.services) == set(best.solution.services)


def test_a_rival_that_loses_narrowly_is_not_taken_for_the_winner():
    def services(factor):
        data = load_scenario("small").to_dict()
        for period in data["periods"]:
            period["speed"]["flexible"] *= factor
        town = Scenario(data)
        found = [winning_plan(town, names, "joint", 600, likeliest=name) for name in names]
        return {frozenset(plan.services) for plan in found}

    names = ["MFF", "MFV"]
    assert services(1.07) == {frozenset(["conventional", "flexible"])}
    assert services(1.12) == {frozenset(["flexible"])}


def test_no_plan_fits_the_caps():
    town = load_scenario("small", {"bus_sizes": [16], "max_buses": 1})
    assert winning_plan(town, ["SFC", "SFF"], "joint", 600) is None


@pytest.mark.parametrize(
    ("rivals", "dispatch", "may_change"),
    [
        (["SFC", "SFF"], "joint", False),
        (["MFC", "MFF"], "joint", False),
        (["SFC"], "joint", True),
        (["SFF"], "joint", True),
        (["SFC", "SFF"], "paper", True),
    ],
)
def test_the_leader_is_proven_unless_rivals_cover_its_other_plans(rivals, dispatch, may_change):
    town = load_scenario("small", {"bus_sizes": [16, 36]})
    leader = MFV(town, dispatch)
    plan = solve(leader, "exact").solution
    problems = [leader, *provable_problems(town, rivals, dispatch)[0]]
    assert len(plan.services) == 2
    assert _may_change(plan, leader, problems) == may_change


def test_a_leader_of_three_services_needs_a_rival_for_each_pair():
    SERVICES.register("express")(type("Express", (Conventional,), {}))
    town = load_scenario("small", {"bus_sizes": [16]})
    services = ["conventional", "flexible", "express"]

    def operations(number):
        return [
            type("Some", (Operation,), {"fleets": list(fleets)})(town, "joint")
            for fleets in combinations(services, number)
        ]

    [leader], plan = operations(3), SimpleNamespace(services=services)
    assert _may_change(plan, leader, [leader, *operations(1)])
    assert not _may_change(plan, leader, [leader, *operations(2)])
