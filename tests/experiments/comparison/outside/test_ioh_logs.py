"""Logs that ioh itself wrote give the costs that its problems gave."""

import shutil

import ioh
import numpy as np
import pytest
from outside import merged, said

from mixbus.experiments import Study, run_study
from mixbus.framework import InputError

pytestmark = pytest.mark.usefixtures("no_drawing")


def logged(folder, problems, runs=2, name="theirs", **options):
    """Random search under ioh's logger. It gives each run's values, in the order that they came."""
    rng, values = np.random.default_rng(0), []
    logger = ioh.logger.Analyzer(root=str(folder), folder_name=name, algorithm_name=name, **options)
    for problem in problems:
        problem.attach_logger(logger)
        low, high = problem.bounds.lb, problem.bounds.ub
        for _ in range(runs):
            is_real = low.dtype == float
            points = [
                rng.uniform(low, high) if is_real else rng.integers(low, high + 1)
                for _ in range(40)
            ]
            values.append([problem(point) for point in points])
            problem.reset()
    logger.close()
    return np.array(values)


@pytest.mark.parametrize("triggers", [[], [ioh.logger.trigger.ALWAYS]])
@pytest.mark.parametrize(("suite", "sign"), [("BBOB", 1), ("PBO", -1)])
def test_a_suites_logged_values_become_its_instances_own_costs(tmp_path, suite, sign, triggers):
    problems = [ioh.get_problem(2, i, 9, getattr(ioh.ProblemClass, suite)) for i in (1, 3)]
    options = {"triggers": triggers, "store_positions": True} if triggers else {}
    costs = sign * logged(tmp_path, problems, **options)
    results = merged(tmp_path, out=tmp_path.with_name(f"{tmp_path.name}-out"))
    names = [f"{suite.lower()}/f2/d9/i{instance}" for instance in (1, 1, 3, 3)]
    assert results.runs.problem.tolist() == names
    assert results.runs.best_cost.tolist() == pytest.approx(costs.min(axis=1), rel=1e-12)
    assert results.runs.evaluations.tolist() == [40] * 4
    last = results.traces.groupby(["problem", "run"]).evaluation.max()
    assert last.tolist() == (costs.argmin(axis=1) + 1).tolist()
    if not triggers:
        first = results.traces.query("run == 1 and problem == @names[0]").cost
        assert first.tolist() == pytest.approx(sorted(set(np.minimum.accumulate(costs[0])))[::-1])


def test_a_function_of_no_suite_keeps_its_name_and_a_maximised_one_is_negated(tmp_path):
    keys = {"dimension": 3, "lb": 0, "ub": 1, "optimization_type": ioh.OptimizationType.MAX}
    values = logged(tmp_path, [ioh.wrap_problem(lambda x: sum(x), "profit", **keys)])
    results = merged(tmp_path)
    assert results.runs.best_cost.tolist() == pytest.approx(-values.max(axis=1))
    assert "maximises profit, so its values are negated" in said(results)


@pytest.mark.parametrize("problem", ["bbob-mixint/f3/d5/i2,3", "pbo/f1/d30/i2", "pymoo/g6"])
def test_a_studys_export_reads_back_and_is_known_for_the_same_runs(tmp_path, problem):
    own = run_study(Study(problems=[problem], algorithms=["iga"], runs=2, budget=900), tmp_path)
    again = merged(tmp_path / "iohprofiler")
    costs = own.runs.best_cost.where(own.runs.feasible, np.inf)
    assert again.runs.best_cost.tolist() == pytest.approx(costs.tolist())
    assert again.traces.evaluation.tolist() == own.traces.evaluation.tolist()
    if len(own.traces) > 9:
        assert "duplicate runs of iga" in said(merged(tmp_path, tmp_path / "iohprofiler"))


def test_a_function_that_only_shares_bbobs_name_is_not_taken_for_it(tmp_path):
    logged(tmp_path, [ioh.get_problem(1, 1, 5, ioh.ProblemClass.SBOX)])
    assert merged(tmp_path).runs.problem.unique().tolist() == ["Sphere"]


def test_logs_with_other_remarks_are_kept_apart(tmp_path):
    for weight in 0.5, 0.9:
        logged(tmp_path, [ioh.get_problem(8, 1, 5)], algorithm_info=f"F={weight}")
    assert sorted(merged(tmp_path).algorithms) == ["theirs (F=0.5)", "theirs (F=0.9)"]
    assert len(merged(tmp_path / "theirs", tmp_path / "theirs-1").algorithms) == 2


def test_a_copy_of_a_folder_is_flagged(tmp_path):
    logged(tmp_path, [ioh.get_problem(8, 1, 5)])
    assert "duplicate" not in said(merged(tmp_path))
    shutil.copytree(tmp_path / "theirs", tmp_path / "theirs-1")
    assert "of theirs duplicate its other runs" in said(merged(tmp_path))


@pytest.mark.parametrize(
    ("pattern", "damage", "message"),
    [
        ("*.json", lambda text: text[:200], "no whole IOHprofiler file"),
        ("*.json", lambda text: text.replace('"evals"', '"e"'), "lacks 'evals'"),
        ("*.json", lambda text: text.replace('"path": "', '"path": 1, "p": "'), "wrong type"),
        ("*.dat", lambda text: text[: text.rindex("evaluations")], "has 1 runs, but"),
        ("*.dat", lambda text: text + "7 x\n", r"line \d+: cannot read '7 x'"),
        ("*.dat", lambda text: text + "7 -5\n", "run 2: its cost.* is below the optimum"),
    ],
)
def test_damaged_logs_are_refused(tmp_path, pattern, damage, message):
    logged(tmp_path, [ioh.get_problem(8, 1, 5)])
    [file] = tmp_path.rglob(pattern)
    file.write_text(damage(file.read_text()))
    with pytest.raises(InputError, match=message):
        Study(results_from=tmp_path)
