"""Shared fleets, vehicles, choices and attributes, alone and together."""

import numpy as np
import pytest
from fleet_plans import draw_case, every_plan, features
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from towns import random_designs, seeds

from mixbus.framework import solve
from mixbus.framework.design_text import design_text, parse_design
from mixbus.problems.costs import menus

ALONE = [{"shared"}, {"vehicles"}, {"choices"}, {"attributes"}]


def assert_proofs_hold(seed, wanted, cap=None):
    operation, town = draw_case(seed, wanted)
    total, agency, buses, fits = every_plan(operation, town)
    if cap:
        amounts = {"agency_budget": agency, "max_buses": buses}[cap]
        limit = np.quantile(amounts[total <= np.quantile(total, 0.2)], 0.1, method="lower")
        town, fits = town.override({cap: limit}), fits * (amounts <= limit + 1e-6)
    optimum = total[fits > 0].min(initial=np.inf)
    for dispatch in ("joint", "direct"):
        problem = operation(town, dispatch)
        result = solve(problem, "exact")
        assert (result.proven_optimal, result.proven_infeasible) == (fits.any(), not fits.any())
        if fits.any():
            assert [result.cost, *problem.evaluate([result.x])] == pytest.approx([optimum] * 2)
            assert not problem.violation([result.x])[0]
    for cut_short in ("exact[gap=0.05]", "exact[time_limit=1e-9]"):
        assert (solve(problem, cut_short).lower_bound or 0) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("wanted", ALONE, ids=lambda wanted: next(iter(wanted)))
@settings(max_examples=5)
@given(seeds)
def test_proofs_with_each_feature(wanted, seed):
    assert_proofs_hold(seed, wanted)


@settings(max_examples=12)
@given(seeds, features, st.sampled_from([None, None, "agency_budget", "max_buses"]))
def test_proofs_with_features_and_caps_together(method, seed, wanted, cap):
    assert_proofs_hold(seed, wanted | {"vehicles"}, cap)


@settings(max_examples=3)
@given(seeds, st.booleans())
def test_proofs_that_list_menus_in_parts(monkeypatch, seed, has_choices):
    monkeypatch.setattr(menus, "_LONG_MENU", 0)
    monkeypatch.setattr(menus, "_MOST_SHARED", 0)
    monkeypatch.setattr(menus.ServiceCosts, "has_closed_forms", lambda self, weight: True)
    monkeypatch.setattr(menus, "_CHUNK", 3)
    assert_proofs_hold(seed, {"shared", "choices"} if has_choices else {"shared"})


@settings(max_examples=25)
@given(seeds, features, st.sampled_from(["paper", "stochastic"]))
def test_under_a_rule_proofs_agree_with_enumeration(seed, wanted, model):
    operation, town = draw_case(seed, wanted)
    problem = operation(town.override({"model": model}), "cheapest")
    proven, enumerated = solve(problem, "exact"), solve(problem, "exhaustive")
    assert proven.feasible == enumerated.feasible
    assume(proven.feasible)
    assert proven.cost == pytest.approx(enumerated.cost, rel=1e-9)


@settings(max_examples=25)
@given(seeds, features, st.sampled_from(["cheapest", "direct"]))
def test_every_design_is_a_plan_at_the_cost_that_the_search_sees(seed, wanted, dispatch):
    operation, town = draw_case(seed, wanted)
    problem, direct = operation(town, dispatch), operation(town, "direct")
    X = random_designs(problem, seed, 6)
    for x, cost, violation in zip(X, problem.evaluate(X), problem.violation(X), strict=True):
        plan = problem.decode(x)
        assert [plan.total_cost, *direct.evaluate(direct.encode(plan))] == pytest.approx([cost] * 2)
        assert bool(violation) == any("exceeds" in warning for warning in plan.warnings[:1])
        assert problem.decode(problem.encode(parse_design(design_text(plan.design)))) == plan
        allowed = {vehicle.name: vehicle.services for vehicle in town.vehicles}
        assert all(c.service in (allowed.get(c.vehicle) or [c.service]) for c in plan.cells)
