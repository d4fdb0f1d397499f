import errno
import itertools
import json
import os
import shutil

import pandas as pd
import pytest
from studies import PLUGIN, assert_same_runs, newly_computed, outcomes, stored, study

from mixbus.experiments import Study, load_study, run_study
from mixbus.framework import OPTIMIZERS, FunctionProblem, InputError, Optimizer, solve
from mixbus.problems import (
    SFC,
    load_scenario,
)

LINE = FunctionProblem(lambda X: X[:, 0], [0], [9])

pytestmark = pytest.mark.usefixtures("no_drawing")


def test_order_workers_and_company_change_no_result():
    alone = outcomes(run_study(study(operations=["SFC", "MFV"]), jobs=1))
    crowded = outcomes(
        run_study(study(operations=["MFV", "sfc"], algorithms=["random", "ils", "iga"]), jobs=2)
    )
    pd.testing.assert_frame_equal(alone, crowded[crowded.algorithm != "ils"].reset_index(drop=True))
    assert alone.seed.is_unique


def test_a_run_can_be_repeated_from_its_seed():
    run = run_study(study(), jobs=1).runs.iloc[1]
    assert solve(SFC(load_scenario("small")), "iga", 150, run.seed).cost == run.best_cost


def test_only_what_is_new_is_computed(tmp_path):
    assert newly_computed(tmp_path, study()) == 6 + 1  # and the proof
    assert newly_computed(tmp_path, study()) == 0
    assert newly_computed(tmp_path, study(runs=4, algorithms=["iga", "random", "ils"])) == 6
    assert not (tmp_path / "earlier").exists()


def test_changed_inputs_are_computed_afresh_and_the_earlier_results_are_kept(tmp_path, caplog):
    small = load_scenario("small")
    newly_computed(tmp_path, study([small]))
    first = (tmp_path / "runs.csv").read_bytes()
    assert newly_computed(tmp_path, study([small], budget=151)) == 6
    assert newly_computed(tmp_path, study([small], dispatch="cheapest")) == 7
    assert newly_computed(tmp_path, study([small.override({"conventional.speed": 9})])) == 7
    assert newly_computed(tmp_path, study([small], algorithms=["iga[elites=3]", "random"])) == 3
    assert (tmp_path / "earlier" / "1" / "runs.csv").read_bytes() == first
    assert "The study has changed" in caplog.text


def test_editing_a_plugin_invalidates_only_its_runs(tmp_path):
    def with_plugin(text):
        (tmp_path / "mine.py").write_text(text)
        return study(algorithms=["mine", "iga"], plugins=[str(tmp_path / "mine.py")])

    newly_computed(tmp_path / "out", with_plugin(PLUGIN))
    assert newly_computed(tmp_path / "out", with_plugin(PLUGIN.replace("7", "8"))) == 3


def test_a_comment_or_another_optimizer_in_a_problems_file_recomputes_nothing(root, tmp_path):
    def with_plugin(addition):
        text = (root / "examples" / "classic_problems.py").read_text()
        (tmp_path / "mine.py").write_text(f"# {len(addition)}\n{text}\n{addition}")
        keys = {"plugins": [tmp_path / "mine.py"], "runs": 2, "budget": 20}
        return Study(problems=["knapsack"], algorithms=["iga"], **keys)

    assert newly_computed(tmp_path / "out", with_plugin("")) >= 2
    assert newly_computed(tmp_path / "out", with_plugin(PLUGIN)) == 0


def test_an_interruption_just_after_a_change_leaves_both_studies_to_open(tmp_path, caplog):
    def interrupt(done, total):
        raise KeyboardInterrupt

    finished = run_study(study(), tmp_path, jobs=1)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            run_study(study(operations=["SFF"]), tmp_path, jobs=1, progress=interrupt)
        unfinished = load_study(tmp_path)
        assert unfinished.findings()[0].startswith("The study is unfinished")
        assert unfinished.report().write(tmp_path / "so-far").is_file()
        assert len(unfinished.summary) == len(unfinished.ranking) <= 1
    assert f"opens from {tmp_path / 'earlier' / '1'}" in caplog.text.rpartition("is unfinished")[2]
    assert load_study(tmp_path / "earlier" / "1").runs.equals(finished.runs)


@pytest.mark.parametrize(
    ("damage", "opened"),
    [({"trace": None}, 6), ({"trace": [[1]]}, 5), ({"best_cost": "low"}, 5), ({"design": 3}, 5)],
)
def test_a_damaged_record_opens_as_far_as_it_can_and_is_computed_again(tmp_path, damage, opened):
    right = run_study(study(), tmp_path, jobs=1)
    file = tmp_path / "store" / f"{right.manifest['runs'][0]['key']}.json"
    record = json.loads(file.read_text()) | damage
    file.write_text(json.dumps({key: value for key, value in record.items() if value is not None}))
    results = load_study(tmp_path)
    assert results.runs.best_cost.notna().sum() == opened
    assert results.report().write(tmp_path / "again").is_file()
    assert run_study(study(), tmp_path, jobs=1).traces.equals(right.traces)


@pytest.mark.parametrize("problems", [["bbob/f1/d2", "pbo/f1/d9"], ["pymoo/zdt1"]])
@pytest.mark.parametrize("has_report", [True, False])
def test_a_truncated_list_of_files_blocks_nothing_and_loses_nothing(tmp_path, problems, has_report):
    small = Study(problems=problems, algorithms=["random"], runs=2, budget=20)
    run_study(small, tmp_path, jobs=1)
    (tmp_path / "mixbus-files.json").write_text('{"command": "stu')
    if not has_report:
        (tmp_path / "report.html").write_text("mine")
    assert newly_computed(tmp_path, small) == 0
    kept = [file.read_text() for file in tmp_path.glob("replaced-*/report.html")]
    assert kept == ([] if has_report else ["mine"])


def test_a_full_disk_or_a_damaged_file_loses_nothing(tmp_path, monkeypatch):
    def fill_up(descriptor):
        if len(stored(tmp_path)) >= 4:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        with pytest.raises(OSError, match="No space"):
            run_study(study(), tmp_path, jobs=1)
    files = list((tmp_path / "store").iterdir())
    assert len(files) == 4
    files[0].write_text('{"format_ver')
    pd.testing.assert_frame_equal(
        outcomes(run_study(study(), tmp_path, jobs=1)), outcomes(run_study(study(), jobs=1))
    )


def test_everything_is_validated_before_the_first_run():
    with pytest.raises(InputError) as error:
        study(
            ["base", "smal", "absent.csv"], ["MFV", "MVF"], ["iga", "IGA", "ils[x=1]", "exhaustive"]
        )
    for expected in ("'small'", "absent.csv", "'MVF'", "'iga' 2 times", "'x'", "cannot finish"):
        assert expected in str(error.value)


def test_the_summary_follows_from_the_runs():
    results = run_study(study(algorithms=["iga"], operations=["MFV"], runs=12, budget=2500), jobs=1)
    runs, row = results.runs, results.summary.iloc[0]
    hit = (runs.best_cost - 33_452.64).abs() < 0.005
    assert 0 < hit.sum() == row.successes < 12
    found_at = results.traces.groupby("run").evaluation.max().to_numpy()
    assert row.expected_evaluations == (found_at[hit].sum() + 2500 * (~hit).sum()) / hit.sum()
    assert (row["median"], row.reference_kind) == (runs.best_cost.median(), "proven optimum")


def test_ties_read_as_ties_and_an_unproven_reference_says_so():
    results = run_study(
        study(algorithms=["iga", "iga[elites=5]"], budget=2000, proof_seconds=0),
        jobs=1,
    )
    pair = results.comparisons.iloc[0]
    assert (pair.outcome, pair.p_holm, pair.a12) == ("tie", 1, 0.5)
    text = " ".join(results.findings())
    assert all(
        phrase in text for phrase in ("It is a tie", "too few problems", "only the best seen")
    )


def test_the_iohprofiler_export_starts_each_run_at_evaluation_1(tmp_path):
    results = run_study(study(), tmp_path, jobs=1)
    [file] = (tmp_path / "iohprofiler" / "iga").glob("*.json")
    [scenario] = json.loads(file.read_text())["scenarios"]
    assert [run["best"]["y"] for run in scenario["runs"]] == results.runs.best_cost[:3].tolist()
    assert (file.parent / scenario["path"]).read_text().count("evaluations raw_y\n1 ") == 3


def test_the_iohprofiler_export_counts_runs_that_were_infeasible_or_failed(tmp_path):
    @OPTIMIZERS.register("unlucky")
    class Unlucky(Optimizer):
        def search(self, objective, rng):
            objective(objective.sample(rng, 1 // int(rng.integers(4) > 0) * 20))

    problem = FunctionProblem(lambda X: X[:, 0], [0], [999], violation=lambda X: X[:, 0] - 30)
    rare = Study(problems={"rare": problem}, algorithms=["unlucky"], runs=20, budget=20)
    results = run_study(rare, tmp_path, jobs=1)
    assert results.ranking.failed[0] and results.ranking.infeasible[0]
    [file] = tmp_path.glob("iohprofiler/*/*.json")
    [scenario] = json.loads(file.read_text(), parse_constant=pytest.fail)["scenarios"]
    assert [run["evals"] for run in scenario["runs"]] == [20] * 20
    traces = (file.parent / scenario["path"]).read_text().split("evaluations raw_y\n")[1:]
    assert [float(trace.split()[-1]) for trace in traces] == results.tried.score.tolist()


@pytest.mark.slow
def test_iohinspector_loads_the_export(tmp_path):
    iohinspector = pytest.importorskip("iohinspector")
    results = run_study(study(operations=["SFC", "MFV"]), tmp_path, jobs=1)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "iohprofiler"))
    loaded = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    assert sorted(loaded.groupby("data_id").raw_y.min()) == pytest.approx(
        sorted(results.runs.best_cost)
    )


def test_a_newer_format_and_a_strangers_files_are_left_alone(root, tmp_path):
    shutil.copytree(root / "tests" / "promises" / "release-1" / "results", tmp_path / "new")
    manifest = tmp_path / "new" / "study.json"
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 99'))
    with pytest.raises(InputError, match="Upgrade mixbus"):
        load_study(tmp_path / "new")
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="did not write it"):
        run_study(study(), tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_a_failed_run_is_tried_again_and_a_finished_one_is_not(tmp_path):
    @OPTIMIZERS.register("fragile")
    class Fragile(Optimizer):
        def search(self, objective, rng):
            objective(objective.sample(rng, int((tmp_path / "batch").read_text())))

    def run():
        return run_study(study(algorithms=["fragile", "iga"]), tmp_path / "out", jobs=1).runs

    broken = run()
    (tmp_path / "batch").write_text("4")
    mended = run()
    assert broken.error.str.startswith("FileNotFound").tolist() == [True] * 3 + [False] * 3
    assert (mended.error == "").all()
    assert mended.seconds[3:].tolist() == broken.seconds[3:].tolist()


def test_a_stored_run_under_another_runs_name_is_not_believed(tmp_path):
    right = run_study(study(), tmp_path, jobs=1)
    first, second = (tmp_path / "store" / f"{r['key']}.json" for r in right.manifest["runs"][:2])
    shutil.copy(first, second)
    assert len(load_study(tmp_path).failures) == 1
    assert "unfinished: 1 run" in load_study(tmp_path).findings()[0]
    assert load_study(tmp_path).summary.runs.tolist() == [2, 3]
    assert_same_runs(run_study(study(), tmp_path, jobs=1), right)


def test_a_changed_global_of_a_script_is_computed_afresh(tmp_path):
    def in_script(batch):
        text = PLUGIN.replace("7", "BATCH") + f"import numpy; BATCH = numpy.int64({batch})"
        exec(text, {"__name__": "__main__"})
        return study(algorithms=["mine", "iga"])

    assert [newly_computed(tmp_path, in_script(batch)) for batch in (7, 7, 8)] == [7, 0, 3]


def test_what_cannot_be_read_is_never_reused_and_the_study_says_why(tmp_path, caplog):
    endless = (1 for _ in itertools.count())
    opaque = FunctionProblem(lambda X: next(endless) * X[:, 0], [0], [9], optimum=0)
    mine = Study(problems={"opaque": opaque}, algorithms=["random"], runs=2, budget=5)
    assert [newly_computed(tmp_path, mine) for _ in "ab"] == [2, 2]
    assert "Cannot tell whether opaque has changed, because it holds a builtins.gen" in caplog.text
    assert run_study(mine).failures.empty  # in this process, since it cannot be sent
    with pytest.raises(InputError, match="cannot be sent to workers"):
        run_study(mine, jobs=2)


@pytest.mark.parametrize("lost", [".*", "*mixbus-files.json"])
def test_a_folder_copied_without_its_hidden_files_or_its_ledger_resumes(tmp_path, lost):
    run_study(study(), tmp_path / "old", jobs=1)
    shutil.copytree(tmp_path / "old", tmp_path / "new", ignore=shutil.ignore_patterns(lost))
    (tmp_path / "new" / "notes.csv").write_text("mine")
    assert newly_computed(tmp_path / "new", study(runs=4)) == 2
    assert (tmp_path / "new" / "notes.csv").read_text() == "mine"


def test_an_optimizer_that_needs_a_whole_generation_is_not_failed_by_the_warm_up():
    @OPTIMIZERS.register("whole")
    class Whole(Optimizer):
        def check(self, problem, budget):
            if budget < 50:
                raise InputError("It needs 50.")

        def search(self, objective, rng):
            for _ in range(objective.remaining // 50):
                objective(objective.sample(rng, 50))

    assert run_study(study(algorithms=["whole"]), jobs=1).runs.evaluations.tolist() == [150] * 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "nothing to run on"),
        ({"scenarios": ["small"]}, "operations is missing"),
        ({"problems": ["MFV"]}, "'MFV' is an operation"),
        ({"problems": ["absent"]}, "Unknown problem 'absent'"),
        ({"problems": [3]}, "3 is not a problem"),
        ({"problems": [LINE, LINE]}, "'FunctionProblem' 2 times"),
        ({"problems": {"a": LINE}, "algorithms": ["exact"]}, "a: exact cannot prove"),
        ({"problems": {"a": LINE}, "timeout": 0}, "timeout is 0"),
        ({"problems": {"small SFC": LINE}, "scenarios": "small", "operations": "SFC"}, "2 times"),
    ],
)
def test_a_study_of_problems_is_validated(keys, message):
    with pytest.raises(InputError, match=message):
        Study(**{"algorithms": ["iga"]} | keys)
