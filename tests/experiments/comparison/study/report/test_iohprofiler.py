"""A suite's functions are exported as ioh itself would log them."""

import json

import ioh
import pytest

from mixbus.experiments import Study, run_study
from mixbus.experiments.comparison.study.report.iohprofiler import iohprofiler_files


def exported(problems, **keys):
    study = Study(
        problems=problems, algorithms=["random"], runs=1, budget=30, proof_seconds=0, **keys
    )
    files = iohprofiler_files(run_study(study, jobs=1)._page.study)
    return {path: json.loads(text) if "json" in path else text for path, text in files.items()}


@pytest.mark.parametrize(
    ("suite", "function", "keys"),
    [
        ("BBOB", 8, {}),
        ("BBOB", 8, {"labels": {"bbob/f8/d4": "Valley"}, "target": -1e6}),
        ("PBO", 2, {}),
        ("PBO", 18, {}),
    ],
)
def test_a_function_keeps_its_number_its_instances_and_its_sense(suite, function, keys):
    files = exported([f"{suite}/f{function}/d4,9/i1,3"], **keys)
    described = files[f"iohprofiler/random/IOHprofiler_f{function}.json"]
    assert (described["suite"], described["function_id"]) == (suite, function)
    assert described["maximization"] == (suite == "PBO")
    assert [scenario["dimension"] for scenario in described["scenarios"]] == [4, 9]
    for scenario in described["scenarios"]:
        assert [run["instance"] for run in scenario["runs"]] == [1, 3]
        for run in scenario["runs"]:
            kind = getattr(ioh.ProblemClass, suite)
            theirs = ioh.get_problem(function, run["instance"], scenario["dimension"], kind)
            theirs(run["best"]["x"])
            assert run["best"]["y"] == pytest.approx(theirs.log_info.raw_y, abs=1e-8)
            assert described["function_name"] == theirs.meta_data.name
        last_line = files[f"iohprofiler/random/{scenario['path']}"].split()[-1]
        assert float(last_line) == run["best"]["y"]


def test_suites_that_share_a_number_get_a_folder_each():
    files = exported(["pymoo/g4", "bbob/f1/d2", "pbo/f1/d9"])
    folders = sorted(path.split("/")[1] for path in files if path.endswith("_f1.json"))
    assert folders == ["BBOB", "PBO", "mixbus"]
