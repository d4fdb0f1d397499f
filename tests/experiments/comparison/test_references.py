"""The cost that studies and reliability measure their runs against."""

from types import SimpleNamespace

import numpy as np
import pytest
from dictated import INFEASIBLE, compare, dictate, ramp, text

from mixbus.experiments import reliability
from mixbus.experiments.comparison.references import choose_reference
from mixbus.experiments.comparison.runner import reference_search
from mixbus.experiments.comparison.runner.records import RunRecord, SearchRecord
from mixbus.framework import FunctionProblem


@pytest.mark.parametrize(
    ("problem", "cost", "kind"),
    [
        (ramp(), 100, "declared optimum"),
        (ramp(size=50, optimum=None), 100, "proven optimum"),
        (ramp(optimum=None), 102, "best seen"),
    ],
)
def test_the_reference_is_declared_or_else_proven_or_else_the_best_feasible(problem, cost, kind):
    runs = compare(2, [problem], mine=[INFEASIBLE, 2]).runs
    assert runs[["reference_cost", "reference_kind"]].to_numpy().tolist() == [[cost, kind]] * 2
    assert runs.success.tolist() == [False, cost == 102]
    found = reliability(problem, dictate("again", [INFEASIBLE, 2]), runs=2)
    assert (found.reference.cost, found.reference.kind, found.hits) == (cost, kind, cost == 102)
    assert found.finding().startswith("1 of 2 runs of again found no feasible design.")


def test_a_problem_too_slow_to_enumerate_in_the_time_is_not_enumerated(monkeypatch):
    def cost(X):
        clock[0] += 0.001 * len(X)
        return X[:, 0]

    clock = [0.0]
    monkeypatch.setattr(reference_search, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    slow = FunctionProblem(cost, [1], [20_000])
    search = reference_search.search_for_reference
    assert (search(slow, 10).cost, clock[0] < 2) == (None, True)
    assert search(slow, 30) == SearchRecord(cost=1, proven=True)


def test_beating_a_declared_optimum_is_a_fault_in_the_problem():
    results = compare(1, [ramp(optimum=105)], good=[1], poor=[5])
    fault = "problem p0: a feasible design costs 101.0, less than its declared optimum of 105.0."
    assert results.findings()[0].endswith(fault)
    assert results.runs.success.tolist() == [True, False]
    assert set(results.runs.reference_kind) == {"best seen"}
    assert "less than its declared" in reliability(ramp(optimum=105), "good", runs=1).faults[0]


def test_an_optimum_that_is_out_of_reach_or_rounded_is_pointed_out():
    assert "least cost is 100.0, above" in reliability(ramp(size=3, optimum=99), runs=1).faults[0]
    assert "No run reached the declared" in text(compare(1, [ramp(optimum=20)], mine=[0]))
    assert "If it was rounded" in text(compare(1, [ramp(optimum=99.9999)], mine=[0]))


@pytest.mark.parametrize("optimum", [0, None])
def test_with_costs_in_tiny_units_a_miss_of_zero_is_a_miss(optimum):
    tiny = FunctionProblem(
        lambda X: 1e-18 * X[:, 0], [-9], [50], lambda X: -X[:, 0], optimum=optimum
    )
    results = compare(4, [tiny], mine=[0, 1, 2, 3])
    assert results.runs.success.tolist() == [True, False, False, False]
    assert reliability(tiny, dictate("again", [0, 1]), runs=2).hits == 1


def test_a_cost_that_is_taken_for_zero_is_pointed_out():
    rounded = ramp(3e-17, optimum=0)
    assert "costs up to 3e-17 were taken for 0" in text(compare(1, [rounded], mine=[0]))
    assert "taken for 0" in " ".join(reliability(rounded, "mine", runs=1).report().findings)
    assert "taken for 0" not in text(compare(1, [ramp(0)], exact_hit=[0]))


def test_a_reference_unpacks_as_its_cost_and_whether_that_is_proven():
    assert tuple(reliability(ramp(), "random", runs=1, budget=1).reference) == (100, True)


def test_a_proof_does_not_count_if_another_run_saw_noise():
    proof, run = SearchRecord(cost=5, proven=True), RunRecord(best_cost=6)
    assert choose_reference("p", None, None, [run], proof)[0].kind == "proven optimum"
    noisy = choose_reference("p", None, None, [RunRecord(best_cost=6, noisy=True)], proof)[0]
    assert (noisy.cost, noisy.kind) == (6, "best seen")


def test_a_proven_optimum_that_is_zero_but_for_rounding_is_zero():
    costs = np.array([-9e-16, 0, 4e-16, 3, *[1] * 9])  # the rest are infeasible
    problem = FunctionProblem(lambda X: costs[X[:, 0]], [-9], [3], lambda X: -X[:, 0])
    results = compare(3, [problem], mine=[1, 2, 3])
    assert results.runs.gap.tolist() == [0, 0, 3] and "taken for 0" in text(results)
