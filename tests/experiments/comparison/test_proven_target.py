import pytest

from mixbus.experiments import Study, reliability, run_study
from mixbus.framework import FunctionProblem, InputError, solve
from mixbus.problems import MFV, SFC, load_scenario


@pytest.fixture(scope="module")
def town():
    return load_scenario("small", {"value_of_waiting": 13})  # so that no optimum is stored


def test_a_run_ends_at_the_optimum_that_enumeration_finds(town):
    result = solve(SFC(town), "iga", 5_000, seed=1, target="optimum")
    assert result.cost == solve(SFC(town), "exhaustive").cost
    assert result.evaluations < 1_000 and not result.proven_optimal


@pytest.mark.parametrize("is_stored", [True, False])
def test_a_study_ends_runs_there_and_still_calls_it_proven(town, is_stored):
    scenario = load_scenario("small") if is_stored else town
    study = Study([scenario], ["MFV"], ["shade"], runs=3, budget=20_000, target="optimum")
    results = run_study(study, jobs=1)
    [reference] = results.references.values()
    assert (reference.kind, reference.ends_runs) == ("proven optimum", True)
    assert reference.cost == pytest.approx(solve(MFV(scenario), "exact").cost, abs=1e-6)
    assert results.runs["success"].all() and results.runs["evaluations"].max() < 10_000


def test_reliability_does_too(town):
    found = reliability(MFV(town), "shade", runs=2, target="optimum")
    assert found.hits == 2 and found.reference.proven
    assert max(result.evaluations for result in found.results) < 10_000


def test_an_optimum_that_is_not_proven_is_no_target():
    hard = load_scenario("suite-032b", {"value_of_waiting": 13})
    with pytest.raises(InputError, match="not proven within 0 s"):
        Study([hard], ["MFV"], ["iga"], dispatch="joint", target="optimum", proof_seconds=0)
    with pytest.raises(InputError, match="no design within its caps"):
        solve(SFC(load_scenario("small", {"max_buses": 1})), "iga", target="optimum")
    with pytest.raises(InputError, match="declares none"):
        solve(FunctionProblem(lambda X: X.sum(axis=1), [0], [9]), "iga", target="optimum")


def test_a_target_above_the_optimum_is_what_success_is_judged_by(town):
    target = 1.02 * solve(SFC(town), "exact").cost
    results = run_study(Study([town], ["SFC"], ["iga"], runs=3, target=target), jobs=1)
    [reference] = results.references.values()
    assert (reference.cost, reference.proven) == (target, False)
    assert results.runs["success"].all()
