"""However a proof is stopped, what it claims is true, and so is all that is concluded from it."""

import math
import threading
import time
from contextlib import contextmanager
from itertools import count

import numpy as np
import pytest
from every_plan import every_plan, tiny_town
from hypothesis import given, settings
from hypothesis import strategies as st
from towns import seeds

from mixbus.experiments import Study, front, recommend, run_study
from mixbus.experiments.planning import candidates as comparison
from mixbus.framework import solve
from mixbus.framework.exact import branch_and_bound
from mixbus.framework.exact.proof import Goal
from mixbus.problems import MFC, MFF, MFV, SFC, SFF, Scenario

MIXED = st.sampled_from([MFC, MFF, MFV])
GAPS = st.sampled_from([0, 0.002, 0.01, 0.03, 0.2])
CUTOFFS = st.sampled_from([None, 0.9, 0.98, 0.998, 1.0, 1.01])
"""As shares of the optimum."""
READINGS = st.sampled_from([None, None, 1, 10, 30, 100, 300, 1000])


def quiet_town(hours, *regions):
    keys = ("line_haul", "length", "width", "demand")
    return Scenario(
        {
            "periods": [{"hours": each} for each in hours],
            "regions": [dict(zip(keys, region, strict=True)) for region in regions],
        }
    )


def town_of_many_sizes(seed):
    """With little demand, many pairs of sizes nearly tie."""
    rng = np.random.default_rng(seed)
    regions = [(*rng.uniform((0, 1, 1), (7, 4, 2)), rng.uniform(0.5, 5, 2)) for _ in range(2)]
    return quiet_town(rng.integers(2, 7, 2).tolist(), *regions)


@contextmanager
def counting_clock(interrupt_at=None):
    """Each reading takes a second, so a time limit ends a proof at a repeatable place."""
    readings = count(1)

    def read():
        reading = next(readings)
        if reading == interrupt_at and threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt
        return float(reading)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "monotonic", read)
        yield


def assert_true(result, optimum):
    """`optimum` is infinite if no plan fits the caps."""
    assert not result.feasible or result.cost >= optimum * (1 - 1e-9)
    assert result.lower_bound is None or result.lower_bound <= optimum * (1 + 1e-9)
    assert not result.proven_optimal or result.cost == pytest.approx(optimum, rel=1e-9)
    assert not result.proven_infeasible or optimum == math.inf


def stopped(problem, optimum, gap, cutoff, readings, is_interrupted):
    options = f"gap={gap}" + (f",cutoff={cutoff * optimum}" if cutoff and optimum < 1e99 else "")
    limit = 10**9 if is_interrupted or not readings else readings
    with counting_clock(readings if is_interrupted else None):
        try:
            return solve(problem, f"exact[{options}]", time_limit=limit)
        except KeyboardInterrupt as interrupt:
            return getattr(interrupt, "found", None)


def test_dropped_pairs_of_sizes_still_count_in_the_bound():
    town = quiet_town([3, 5], (1.5, 4.0, 1.5, [2.5, 4.1]), (6.6, 3.9, 1.8, [0.9, 3.4]))
    problem = MFF(town, "cheapest")
    assert solve(problem, "exhaustive").cost == pytest.approx(2219.10, abs=0.005)
    assert solve(problem, "exact[gap=0.03]").lower_bound <= 2219.105
    town = quiet_town([5, 4], (6.8, 1.7, 3.8, [1.0, 2.3]), (5.4, 2.1, 1.8, [1.0, 1.5]))
    problem = MFV(town, "cheapest")
    assert solve(problem, "exhaustive").cost == pytest.approx(1468.00, abs=0.005)
    assert solve(problem, "exact[cutoff=1453.32]").lower_bound <= 1468.005


@pytest.mark.slow
@settings(max_examples=100)
@given(seeds, MIXED, st.sampled_from(["paper", "cheapest", "joint"]))
def test_a_gap_or_a_cutoff_gives_a_true_bound_that_is_as_close_as_asked(
    monkeypatch, seed, operation, rule
):
    monkeypatch.setattr(branch_and_bound, "_FIRST_BATCH", 1)
    problem = operation(town_of_many_sizes(seed), rule)
    optimum = solve(problem, "exact" if rule == "joint" else "exhaustive").cost
    for gap, cutoff in [(0.01, None), (0.03, None), (0, 0.99), (0, 0.999), (0.003, 1.001)]:
        result = stopped(problem, optimum, gap, cutoff, None, False)
        assert_true(result, optimum)
        enough = min(result.cost * (1 - gap), (cutoff or math.inf) * optimum)
        assert result.lower_bound >= enough * (1 - 1e-9)


@settings(max_examples=100)
@given(seeds, MIXED, st.sampled_from(["paper", "cheapest"]), GAPS, CUTOFFS, READINGS, st.booleans())
def test_under_a_rule_every_way_of_stopping_agrees_with_enumeration(
    monkeypatch, seed, operation, rule, gap, cutoff, readings, is_interrupted
):
    monkeypatch.setattr(branch_and_bound, "_FIRST_BATCH", 1)
    problem = operation(town_of_many_sizes(seed), rule)
    optimum = solve(problem, "exhaustive").cost
    if result := stopped(problem, optimum, gap, cutoff, readings, is_interrupted):
        assert_true(result, optimum)


@settings(max_examples=40)
@given(seeds, MIXED, st.booleans(), GAPS, CUTOFFS, READINGS, st.booleans())
def test_under_joint_and_caps_every_way_of_stopping_agrees_with_brute_force(
    method, seed, operation, has_caps, gap, cutoff, readings, is_interrupted
):
    town = tiny_town(seed)
    agency, riders, buses = every_plan(operation, town)
    fits = np.ones(len(agency), bool)
    if has_caps:
        budget, most = 1.02 * agency.min(), int(buses.min()) + seed % 2
        town = town.override({"agency_budget": budget, "max_buses": most})
        fits = (agency <= budget) & (buses <= most)
    optimum = (agency + riders)[fits].min(initial=math.inf)
    if result := stopped(operation(town, "joint"), optimum, gap, cutoff, readings, is_interrupted):
        assert_true(result, optimum)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds, GAPS)
def test_a_plan_that_stops_early_claims_only_what_is_true(monkeypatch, seed, gap):
    monkeypatch.setattr(branch_and_bound, "_FIRST_BATCH", 1)
    monkeypatch.setattr(comparison, "_BRISK", Goal(gap))
    town = town_of_many_sizes(seed)
    optima = {
        operation.__name__: solve(operation(town, "cheapest"), "exhaustive").cost
        for operation in (SFC, SFF, MFC, MFF, MFV)
    }
    found = recommend(town, dispatch="cheapest", time_limit=None)
    for result in found.results:
        assert_true(result, optima[result.solution.operation])
    best = found.best.total_cost
    others = [cost for name, cost in optima.items() if name != found.best.operation]
    assert found.is_winner_certain and best < min(others) + 0.005
    assert all(optima[name] > best for name in found.stopped)
    assert "It is proven" not in found.standing() or best < min(optima.values()) + 0.005


def test_a_plan_is_not_called_the_cheapest_while_another_operation_may_yet_fit():
    town = tiny_town(3)
    found = recommend(town, ["SFC"], time_limit=20)
    unsettled = solve(SFF(town.override({"agency_budget": 1}), "direct"), "random", 1, seed=1)
    standing = type(found)(found.results, (unsettled,)).standing()
    assert "It is proven" in found.standing() and "It is proven" not in standing
    assert "SFF may have a cheaper plan" in standing


@pytest.mark.slow
@settings(max_examples=12)
@given(seeds, st.sampled_from([3, 100, 1000, 10**6]), st.sampled_from([1e-5, 0.01]))
def test_a_front_that_stops_early_has_true_bounds_and_a_true_uncertainty(seed, readings, tolerance):
    town = tiny_town(seed)
    agency, riders, _ = every_plan(MFV, town, most_weight=8)
    with counting_clock():
        found = front(town, time_limit=readings, tolerance=tolerance)

    def least(weight):
        return (agency + weight * riders).min()

    assert all(bound.cost <= least(bound.weight) * (1 + 1e-9) for bound in found.bounds)
    for plan, weight in zip(found.plans, found.weights, strict=True):
        if weight is not None:
            assert plan.agency_cost + weight * plan.rider_cost == pytest.approx(least(weight))
    for weight in np.geomspace(1 / 8, 8, 25) if found.uncertainty is not None else ():
        ours = min(plan.agency_cost + weight * plan.rider_cost for plan in found.plans)
        assert least(weight) >= ours * (1 - found.uncertainty - 1e-9)


def test_a_study_takes_no_early_stop_for_a_proof():
    town = quiet_town([3, 5], (1.5, 4.0, 1.5, [2.5, 4.1]), (6.6, 3.9, 1.8, [0.9, 3.4]))
    settings = {"runs": 1, "dispatch": "cheapest", "proof_seconds": 0}
    results = run_study(Study([town], ["MFF"], ["exact[gap=0.03]"], **settings), jobs=1)
    assert results.runs.reference_kind.tolist() == ["best seen"]
