"""Pooled instances and fixed targets, and their agreement with published figures."""

import json

import numpy as np
import pandas as pd
import pytest

from mixbus.experiments import Study, load_study, run_study
from mixbus.framework import OPTIMIZERS, FunctionProblem, Optimizer, Real
from mixbus.framework.design_text import parse_design
from mixbus.problems import load_problem


@pytest.fixture
def scripted():
    @OPTIMIZERS.register("script")
    class Script(Optimizer):
        """Evaluates 1, 0.1, 0.01 and so on, `patience` times each."""

        variable_kinds = (Real,)
        patience: int = 1

        def search(self, objective, rng):
            for power in range(99):
                objective([[10.0**-power]] * self.patience)


def instance(function, optimum, floor):
    problem = FunctionProblem(
        lambda X: optimum + np.maximum(0.9 * X[:, 0], floor),
        variables=[Real(0, 1)],
        optimum=optimum,
        tolerance=1e-8,
    )
    problem.instance_of = function
    return problem


def test_instances_are_pooled_by_their_costs_above_their_own_optima(scripted, tmp_path):
    problems = {
        "a1": instance("a", 900, 0),
        "a2": instance("a", -50, 0.005),
        "b1": instance("b", 7, 0),
    }
    study = Study(problems=problems, algorithms=["script", "script[patience=2]"], runs=1, budget=12)
    run_study(study, tmp_path, jobs=1)
    results = load_study(tmp_path)
    summary = results.summary.set_index(["problem", "algorithm"])
    assert summary.loc[("a", "script"), ["runs", "best", "successes"]].tolist() == [2, 0, 1]
    assert summary.loc[("a", "script"), "worst"] == pytest.approx(0.005)
    assert results.across_problems[1].problems == 2 and set(results.runs["problem"]) == set(
        problems
    )
    expected = results.runtimes.set_index(["problem", "algorithm", "target"])[
        "expected_evaluations"
    ]
    # Both instances reach 0.01 at the third evaluation. Only one goes on, and the other costs 12.
    assert expected["a", "script"][[1, 0.01, 0.001, 1e-8]].tolist() == [1, 3, 4 + 12, 9 + 12]
    assert expected["a", "script[patience=2]"][[0.01, 1e-5, 1e-6]].tolist() == [5, 11 + 12, np.inf]
    shares = pd.read_csv(tmp_path / "ranking.csv").set_index("algorithm")["targets_reached"]
    assert shares["script"] == pytest.approx(((51 + 22) / (2 * 51) + 1) / 2)
    exported = json.loads((tmp_path / "iohprofiler/script/IOHprofiler_f1.json").read_text())
    assert [run["instance"] for run in exported["scenarios"][0]["runs"]] == [1, 2]


def test_a_success_is_within_the_tolerance_however_large_the_optimum(scripted):
    problems = {"near": instance(None, 900, 5e-9), "far": instance(None, 900, 5e-8)}
    study = Study(problems=problems, algorithms=["script"], runs=1, budget=20, target="optimum")
    runs = run_study(study, jobs=1).runs
    assert runs[["success", "evaluations"]].to_numpy().tolist() == [[True, 9], [False, 20]]


@pytest.mark.parametrize(
    ("is_exact", "below", "faults"), [(True, 5e-9, 0), (True, 1, 1), (False, 1, 0)]
)
def test_only_an_exact_optimum_beaten_beyond_its_tolerance_is_a_fault(
    scripted, is_exact, below, faults
):
    problem = instance(None, 0, 0)
    problem.optimum, problem.optimum_is_exact = below, is_exact
    study = Study(problems=[problem], algorithms=["script"], runs=1, budget=20)
    assert len(run_study(study, jobs=1).faults) == faults


@pytest.mark.slow
def test_two_entries_of_coco_s_table_are_within_a_factor_of_two(root):
    published = pd.read_csv(
        root / "benchmarks/standard/published.csv", comment="#", index_col=[0, 1]
    )
    study = Study(
        problems=["bbob-mixint/f1/d5/i1-15"],
        algorithms=["cma-es", "scipy-de"],
        runs=1,
        target="optimum",
    )
    ours = run_study(study, jobs=1).runtimes.set_index(["algorithm", "target"])[
        "expected_evaluations"
    ]
    assert 0.5 < ours["cma-es", 1e-7] / published.loc[(1, "CMA-ES-pycma"), "1e-07"] < 2
    assert 0.5 < ours["scipy-de", 1e-7] / published.loc[(1, "DE-scipy"), "1e-07"] < 2


@pytest.mark.slow
def test_randomised_local_search_takes_its_known_times_on_onemax_and_leadingones():
    @OPTIMIZERS.register("rls")
    class RandomisedLocalSearch(Optimizer):
        def search(self, objective, rng):
            x = objective.sample(rng, 1)[0]
            cost = objective(x)
            while objective.remaining:
                flipped = x ^ (np.arange(len(x)) == rng.integers(len(x)))
                if (new := objective(flipped)) <= cost:
                    x, cost = flipped, new

    study = Study(problems=["pbo/f1-2/d100"], algorithms=["rls"], runs=12, target="optimum")
    expected = run_study(study, jobs=1).summary["expected_evaluations"].tolist()
    # Theory gives n H(n/2) and n² / 2. The allowances are three standard errors.
    assert expected == [pytest.approx(450, abs=110), pytest.approx(5000, abs=750)]


@pytest.mark.slow
def test_designs_survive_workers_the_store_and_csv_exactly(cli, tmp_path, no_drawing):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/t.tsp").write_text(
        "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 0\n4 3 -4"
    )
    (tmp_path / "in/s.toml").write_text(
        'problems = ["bbob/f2/d3/i1-4", "bbob-mixint/f1/d5/i1", "pymoo/g6", "tsplib/t.tsp"]\n'
        'algorithms = ["annealing"]\nruns = 1\nbudget = 40\n'
    )
    assert cli("study", "in/s.toml", "--out", "out", "--jobs", 2).status == 0
    runs = pd.read_csv(tmp_path / "out/runs.csv", converters={"best_cost": float})
    assert runs["design"].str.startswith("-").any()
    for run in runs.to_dict("records"):
        name = run["problem"].replace("t.tsp", f"{tmp_path}/in/t.tsp")
        problem = load_problem(name)
        assert (
            problem.evaluate(problem.read_design(parse_design(run["design"]))) == run["best_cost"]
        )
        assert (
            cli("evaluate", name, "--design", run["design"], "--json").json["total_cost"]
            == run["best_cost"]
        )
        again = cli(
            "solve", name, "-a", "random", "--budget", 1, "--start", run["design"], "--json"
        )
        assert again.json["design"] == parse_design(run["design"])
    assert cli("tune", "in/s.toml", "--out", "tuned/deep", "--trials", 2, "--jobs", 1).status == 0
    assert len(Study.from_file(tmp_path / "tuned/deep/tuned.toml").cases) == 7


def test_fixed_targets_are_for_problems_that_have_a_tolerance(scripted):
    plain = FunctionProblem(lambda X: X[:, 0], variables=[Real(0, 1)], optimum=0)
    problems = {"plain": plain, "tolerant": instance(None, 7, 0)}
    results = run_study(Study(problems=problems, algorithms=["script"], runs=1, budget=9), jobs=1)
    assert set(results.runtimes["problem"]) == {"tolerant"}
