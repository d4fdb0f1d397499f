import json
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from scalar_model import ScalarModel, _Cell
from towns import operations, random_town, rules, seeds

from mixbus.experiments import recommend
from mixbus.experiments.planning import candidates as comparison
from mixbus.framework import FunctionProblem, InputError, solve
from mixbus.framework.exact.proof import Goal
from mixbus.framework.exact.steps import subproblem
from mixbus.framework.exact.steps.solver import Solver
from mixbus.problems import MFC, MFF, MFV, SFC, SFF, generate_scenario, load_scenario
from mixbus.problems.costs import menus

OPTIMA = {
    "paper": [154_293.10, 151_654.96, 153_580.08, 151_354.84, 146_206.62],
    "cheapest": [154_293.10, 151_654.96, 153_580.08, 151_423.52, 146_169.82],
    "joint": [153_925.57, 151_106.65, 153_224.25, 150_564.22, 145_553.20],
}
REFERENCE = [
    *(
        ("base", operation, rule, cost)
        for rule, costs in OPTIMA.items()
        for operation, cost in zip((SFC, SFF, MFC, MFF, MFV), costs, strict=True)
    ),
    ("base", MFF, "printed", 151_435.82),
    ("demand-x10", MFV, "paper", 970_303.33),
    ("demand-x10", MFV, "cheapest", 964_548.08),
]


@pytest.mark.parametrize(("scenario", "operation", "rule", "cost"), REFERENCE)
def test_exact_proves_the_reference_optima(scenario, operation, rule, cost):
    problem = operation(load_scenario(scenario), rule)
    result = solve(problem, "exact")
    assert result.proven_optimal
    assert result.cost == pytest.approx(cost, abs=0.005)
    assert result.cost == result.lower_bound == result.solution.total_cost
    assert problem.evaluate([result.x])[0] == pytest.approx(result.cost, abs=1e-6)


@settings(max_examples=100)
@given(seeds, operations, rules)
def test_exact_agrees_with_enumeration(method, seed, operation, rule):
    problem = operation(random_town(seed), rule)
    proven = solve(problem, "exact")
    assert proven.proven_optimal
    assert proven.cost == pytest.approx(solve(problem, "exhaustive").cost, rel=1e-10)


def joint_by_brute_force(town, fleets, design):
    """Every fleet and every number of buses in every cell, from the scalar model."""
    model, regions = ScalarModel(town, fleets), len(town.regions)
    choices, prices = [], {}
    for (i, k), demand in np.ndenumerate(town.demand):
        if demand == 0:
            continue
        choices.append([])
        for fleet, name in enumerate(fleets):
            zones = design[len(fleets) + model.services.index(name) * regions + k]
            cell = _Cell(model, name, i, k, design[fleet], zones)
            prices[fleet] = cell.price
            for buses in range(cell.fewest(), cell.serve()[0] + 3):
                choices[-1].append((fleet, i, buses, cell.cost_with(buses) * town.hours[i]))

    def total(picks):
        use = np.zeros((len(fleets), len(town.periods)))
        for fleet, period, buses, _ in picks:
            use[fleet, period] += buses
        return sum(pick[3] for pick in picks) + use.max(axis=1) @ list(prices.values())

    return min(map(total, product(*choices)))


@settings(max_examples=20)
@given(seeds, operations)
def test_joint_agrees_with_brute_force(method, seed, operation):
    town = random_town(seed, most_regions=2, most_periods=2, sizes=3, side=2.2, demand=60)
    problem = operation(town, "joint")
    result = solve(problem, "exact")
    assert result.cost == pytest.approx(solve(problem, "exhaustive").cost, rel=1e-10)
    expected = joint_by_brute_force(town, operation.fleets, result.solution.design)
    assert result.cost == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@settings(max_examples=15)
@given(seeds)
def test_joint_is_never_dearer_than_a_rule_or_than_a_fleet_that_it_contains(seed):
    town = random_town(seed)
    joint = {o: solve(o(town, "joint"), "exact").cost - 1e-6 for o in (SFC, SFF, MFC, MFF, MFV)}
    for operation, rule in product(joint, ("paper", "printed", "cheapest")):
        assert joint[operation] <= solve(operation(town, rule), "exact").cost
    for mixed, single in ((MFC, SFC), (MFF, SFF), (MFV, SFC), (MFV, SFF)):
        assert joint[mixed] <= joint[single] + 1e-6


@pytest.mark.parametrize("options", ["time_limit=1e-9", "gap=0.02"])
@pytest.mark.parametrize("rule", ["paper", "joint"])
def test_an_unfinished_proof_gives_a_valid_bound_and_claims_nothing(options, rule):
    result = solve(MFV(load_scenario("base"), rule), f"exact[{options}]")
    assert not result.proven_optimal
    assert result.lower_bound < OPTIMA[rule][-1] <= result.cost + 0.005
    assert result.solution.total_cost == result.cost


def test_a_bound_stays_valid_when_the_allocations_do_not_fit_in_memory(monkeypatch):
    monkeypatch.setattr(subproblem, "_MOST_ALLOCATIONS", 1)
    result = solve(MFV(load_scenario("base")), "exact[time_limit=0.5]")
    assert result.lower_bound < OPTIMA["paper"][-1] <= result.cost + 0.005


@given(seeds)
def test_the_quick_joint_bound_equals_the_cheapest_allocation_on_the_menu(monkeypatch, seed):
    monkeypatch.setattr(menus, "_MOST_SHARED", 0)
    monkeypatch.setattr(menus, "_CHUNK", 7)
    blocks = MFV(random_town(seed, side=5), "joint").structure()
    shares = np.random.default_rng(seed).dirichlet(np.ones(blocks.periods))
    for fleet in (0, 1):
        on_the_menu = blocks.menu(fleet, 0).cheapest(shares)
        assert blocks.cheapest(fleet, 0, shares) == pytest.approx(on_the_menu)


def test_exact_needs_a_structure():
    with pytest.raises(InputError, match="block structure"):
        solve(FunctionProblem(lambda X: X[:, 0], [0], [5]), "exact")


def test_enumeration_solves_the_small_case_as_in_tables_10_and_11():
    progress = []
    result = solve(
        MFV(load_scenario("small")), "exhaustive", progress=lambda *p: progress.append(p)
    )
    assert (result.evaluations, result.x.tolist()) == (185_856, [37, 15, 2, 2, 2, 1])
    assert result.cost == pytest.approx(33_452.64, abs=0.005)
    assert [cell.buses for cell in result.solution.cells] == [10, 11, 3, 2, 18, 7, 5, 1]
    assert [cell.service for cell in result.solution.cells] == ["conventional"] + ["flexible"] * 7
    assert progress[0] < progress[-1] == (185_856, 185_856)


@pytest.mark.parametrize(
    ("scenario", "budget", "size"),
    [
        (load_scenario("base"), None, "155,520,000,000"),
        (load_scenario("small"), 1000, "185,856"),
        (generate_scenario(400), None, r"e\+7\d\d"),
    ],
)
def test_enumeration_refuses_what_it_cannot_finish(scenario, budget, size):
    with pytest.raises(InputError, match=size):
        solve(MFV(scenario), "exhaustive", budget)


@settings(max_examples=15)
@given(seeds, operations)
def test_listing_menus_in_parts_changes_no_optimum(monkeypatch, seed, operation):
    town = random_town(seed, side=3)
    costs = []
    for slots in (10**9, 0):
        monkeypatch.setattr(menus, "_LONG_MENU", slots)
        costs.append(solve(operation(town, "joint"), "exact").cost)
    assert costs[0] == pytest.approx(costs[1], rel=1e-10)


def test_a_mixed_operation_is_no_dearer_than_those_that_it_contains_however_short_the_time():
    town = generate_scenario(6, periods=6, staggered=True)
    costs = {p.operation: p.total_cost for p in recommend(town, time_limit=1e-9).plans}
    for mixed, single in (("MFC", "SFC"), ("MFF", "SFF"), ("MFV", "SFC"), ("MFV", "SFF")):
        assert costs[mixed] <= costs[single] + 1e-6


def test_plan_stops_the_losers_and_says_so_unless_it_has_a_time_limit(monkeypatch):
    monkeypatch.setattr(comparison, "_BRISK", Goal())
    base = load_scenario("base")
    brisk, thorough = recommend(base, time_limit=None), recommend(base)
    assert brisk.best.total_cost == pytest.approx(OPTIMA["joint"][-1], abs=0.005)
    assert brisk.is_winner_certain and set(brisk.stopped) >= {"MFC", "MFF"}
    assert "stopped once it could not win" in brisk.standing()
    assert thorough.is_proven and not thorough.stopped


@pytest.mark.parametrize("command", ["solve base --dispatch joint", "plan base -o MFV"])
def test_an_interrupt_prints_the_best_plan_so_far_with_a_valid_bound(cli, monkeypatch, command):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Solver, "solve_restricted", interrupt)
    stopped = cli(*command.split(), "--json")
    found = json.loads(stopped.out)
    found = found["plans"][0] if "plans" in found else found
    assert (stopped.status, found["proven_optimal"]) == (130, False)
    assert found["lower_bound"] < OPTIMA["joint"][-1] <= found["total_cost"] + 0.005


def test_a_tie_is_not_claimed_without_a_proof():
    town = generate_scenario(2, periods=8, staggered=True, spread=0.6, seed=5038)
    found = recommend(town, ["SFC", "SFF", "MFC", "MFF"], time_limit=1e-9)
    assert "would cost" not in found.standing()
