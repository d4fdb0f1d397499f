import re

import numpy as np
import pytest
from every_plan import every_plan, tiny_town
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from towns import operations, random_town, rules, seeds

from mixbus.framework import solve
from mixbus.framework.exact.steps import enumeration
from mixbus.problems import MFV, load_scenario

KINDS = st.sampled_from([["agency_budget"], ["max_buses"], ["agency_budget", "max_buses"]])
FOUR_SIZES = {"bus_sizes": [16, 24, 36, 48]}


def caps_near(kinds, seed, agency, buses, best):
    """Caps from a little under the least possible to what the uncapped optimum takes."""
    share = np.random.default_rng(seed).uniform(-0.15, 1, 2)
    budget = agency.min() * (1 - 0.01 * (share[0] < 0)) + max(share[0], 0) * (
        agency[best] - agency.min()
    )
    fleet = max(
        round(buses.min() - (share[1] < 0) + max(share[1], 0) * (buses[best] - buses.min())), 1
    )
    caps = {"agency_budget": budget, "max_buses": fleet}
    fits = {"agency_budget": agency <= budget, "max_buses": buses <= fleet}
    return {kind: caps[kind] for kind in kinds}, np.all([fits[kind] for kind in kinds], axis=0)


def assert_right(result, caps, fits, total, agency, buses):
    plan = result.solution
    assert (result.feasible, result.proven_optimal, result.proven_infeasible) == (
        fits.any(),
        fits.any(),
        not fits.any(),
    )
    few = buses <= caps.get("max_buses", np.inf)
    if fits.any():
        assert result.cost == pytest.approx(total[fits].min(), rel=1e-9)
        assert plan.agency_cost <= caps.get("agency_budget", np.inf) + 1e-5
        assert plan.buses <= caps.get("max_buses", np.inf)
    elif few.any():
        assert plan.agency_cost == pytest.approx(agency[few].min(), rel=1e-9)
    elif (affordable := agency <= caps.get("agency_budget", np.inf)).any():
        assert plan.buses == buses[affordable].min()
        assert plan.agency_cost <= caps.get("agency_budget", np.inf) + 1e-5
    else:
        assert plan.buses == buses.min()
        assert plan.agency_cost == pytest.approx(agency[buses == buses.min()].min(), rel=1e-9)


@settings(max_examples=30)
@given(seeds, operations, KINDS, st.sampled_from(["joint", "direct"]))
def test_the_capped_optimum_agrees_with_brute_force(method, seed, operation, kinds, dispatch):
    town = tiny_town(seed)
    agency, riders, buses = every_plan(operation, town)
    caps, fits = caps_near(kinds, seed, agency, buses, (agency + riders).argmin())
    problem = operation(town.override(caps), dispatch)
    result = solve(problem, "exact")
    assert_right(result, caps, fits, agency + riders, agency, buses)
    assert (
        problem.violation([result.x])[0] == pytest.approx(result.violation, abs=1e-9)
        or not fits.any()
    )
    if fits.any():
        assert problem.evaluate([result.x])[0] == pytest.approx(result.cost, rel=1e-10)


@settings(max_examples=30)
@given(seeds, operations, st.sampled_from([0.9, 1.000001, 1.03]))
def test_with_too_few_buses_the_nearest_plan_heeds_the_budget(method, seed, operation, share):
    town = tiny_town(seed).override({"bus_sizes": [5, 60], "operating_cost_per_seat_hour": 3})
    agency, riders, buses = every_plan(operation, town)
    assume(buses.min() > 1)
    caps = {"agency_budget": share * agency.min(), "max_buses": 1}
    result = solve(operation(town.override(caps), "joint"), "exact")
    assert_right(result, caps, buses <= 1, agency + riders, agency, buses)


def test_following_the_advice_on_two_caps_gives_a_plan(cli):
    command = ["solve", "small", "-o", "SFC", "--set"]
    refusal = cli(*command, "max_buses=1", "--set", "agency_budget=100").err
    buses, budget = re.search(r"fleet is (\d+) buses.* is \$([\d,.]+) a day", refusal).groups()
    caps = [f"max_buses={buses}", "--set", f"agency_budget={budget.replace(',', '')}"]
    assert "No fleet would do within that budget" in refusal
    assert cli(*command, *caps).status == 0


def test_a_decoded_plan_warns_of_each_cap_that_it_exceeds():
    design = [37, 15, 2, 2, 2, 1]

    def warned(**caps):
        problem = MFV(load_scenario("small", caps))
        return [w for w in problem.decode(design).warnings if "exceeds" in w]

    assert warned(max_buses=2) == ["The plan exceeds max_buses=2: it needs 28."]
    assert len(warned(max_buses=2, agency_budget=100)) == 2
    assert warned(max_buses=28, agency_budget=10**6) == []


@settings(max_examples=20)
@given(seeds, operations, rules, KINDS)
def test_under_a_rule_it_agrees_with_enumeration(method, seed, operation, rule, kinds):
    town = random_town(seed, sizes=4)
    free = operation(town, rule)
    X = np.indices(free.upper - free.lower + 1).reshape(len(free.lower), -1).T + free.lower
    total, agency, owned, _ = free.totals(X)
    buses = owned.sum(axis=0)
    caps, fits = caps_near(kinds, seed, agency * (1 + 1e-12), buses, total.argmin())
    capped = operation(town.override(caps), rule)
    assert ((capped.violation(X) == 0) == fits).all()
    assert_right(solve(capped, "exact"), caps, fits, total, agency, buses)


@settings(max_examples=10)
@given(seeds, KINDS)
def test_enumeration_in_batches_and_with_dominance_agrees_with_highs(seed, kinds):
    town = random_town(seed, sizes=2, side=3.5)
    free = solve(MFV(town, "joint"), "exact").solution
    caps = {"agency_budget": 0.9 * free.agency_cost, "max_buses": max(free.buses - 2, 1)}
    problem = MFV(town.override({kind: caps[kind] for kind in kinds}), "joint")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "_FIRST_BATCH": 1,
            "_FEW_PARTIALS": 0,
            "_FEW_PER_COMBINATION": 0,
        }.items():
            patch.setattr(enumeration, name, value)
        listed = solve(problem, "exact")
        patch.setattr(enumeration, "_MOST_ENTRIES", -1)
        programmed = solve(problem, "exact")
    assert listed.feasible == programmed.feasible
    assert not listed.feasible or listed.cost == pytest.approx(programmed.cost, rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("caps", "total", "agency", "fleets"),
    [
        ({}, 145_599.51, 52_928.00, [(48, 36), (46, 16)]),
        ({"agency_budget": 40_000}, 149_475.15, 39_865.60, [(38, 48), (26, 24)]),
        ({"max_buses": 70}, 147_842.78, 46_705.60, [(39, 48), (31, 24)]),
        ({"agency_budget": 52_928}, 145_599.51, 52_928.00, [(48, 36), (46, 16)]),
    ],
)
def test_the_base_case_agrees_with_an_independent_integer_program(caps, total, agency, fleets):
    """The totals are recorded, from a plain integer program that was written apart from mixbus,
    and is not kept here. benchmarks/plain_program.py computes the first again, and the tests above
    check caps against brute force."""
    result = solve(MFV(load_scenario("base", FOUR_SIZES | caps), "joint"), "exact[time_limit=600]")
    plan = result.solution
    assert (result.cost, plan.agency_cost) == pytest.approx((total, agency), abs=0.005)
    assert ([(f.owned, f.seats) for f in plan.fleets], result.proven_optimal) == (fleets, True)


@pytest.mark.parametrize("options", ["time_limit=1e-9", "time_limit=0.3", "gap=0.02"])
def test_an_unfinished_proof_gives_a_plan_that_fits_and_a_valid_bound(options):
    problem = MFV(load_scenario("base", FOUR_SIZES | {"agency_budget": 40_000}), "joint")
    result = solve(problem, f"exact[{options}]")
    assert result.solution.agency_cost <= 40_000
    assert result.lower_bound < 149_475.15 <= result.cost + 0.005
