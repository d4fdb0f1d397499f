import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from mixbus.experiments import Study, load_study, run_study
from mixbus.experiments.study.report.findings import findings
from mixbus.experiments.study.store import Store
from mixbus.framework import OPTIMIZERS, InputError, Optimizer, solve
from mixbus.problems import (
    OPERATIONS,
    SERVICES,
    SFC,
    Conventional,
    Length,
    Operation,
    load_scenario,
)

PLUGIN = """
import time
from mixbus.framework import OPTIMIZERS, Optimizer

@OPTIMIZERS.register("mine")
class Mine(Optimizer):
    pause: float = 0

    def search(self, objective, rng):
        time.sleep(self.pause)
        while objective.remaining:
            objective(objective.sample(rng, 7))
"""
SLOW_STUDY = """
scenarios = ["small"]
operations = ["SFC"]
algorithms = ["mine[pause=0.12]", "deap-ga"]
plugins = ["mine.py"]
runs = 25
budget = 300
"""


pytestmark = pytest.mark.usefixtures("no_drawing")


def study(scenarios=("small",), operations=("SFC",), algorithms=("iga", "random"), **settings):
    return Study(scenarios, operations, algorithms, **{"runs": 3, "budget": 150} | settings)


def outcomes(results):
    runs = results.runs.drop(columns="seconds")
    return runs.sort_values(["scenario", "operation", "algorithm", "run"], ignore_index=True)


def stored(folder):
    return {path.name: path.stat().st_mtime_ns for path in (folder / "store").glob("*.json")}


def newly_computed(folder, changed):
    before = stored(folder)
    run_study(changed, folder, jobs=1)
    assert before.items() <= stored(folder).items()
    return len(stored(folder)) - len(before)


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def slow_study(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "study.toml").write_text(SLOW_STUDY)
    return tmp_path / "study.toml"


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


def test_classes_registered_in_a_script_reach_the_workers():
    @SERVICES.register("scenic")
    class Scenic(Conventional):
        detour: Length = 1.0

        def round_trip_time(self, cell, headway):
            return super().round_trip_time(cell, headway) + self.detour / cell.speed

    @OPERATIONS.register("tour")
    class Tour(Operation):
        fleets = ("scenic", "flexible")

    @OPTIMIZERS.register("local")
    class Local(Optimizer):
        batch: int = 5

        def search(self, objective, rng):
            while True:
                objective(objective.sample(rng, self.batch))

    town = load_scenario("small", {"scenic.detour": 3, "max_seats": 20})
    mine = study([town], ["tour"], ["local[batch=9]"])
    on_workers = run_study(mine, jobs=2)
    assert on_workers.failures.error.tolist() == []
    pd.testing.assert_frame_equal(outcomes(on_workers), outcomes(run_study(mine, jobs=1)))


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_an_interrupted_study_resumes_to_the_unbroken_result(slow_study, tmp_path, blow):
    out = tmp_path / "out"
    command = [sys.executable, "-m", "mixbus.cli", "study", slow_study, "--out", out, "--jobs", "2"]
    process = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # CI may ignore it
    )
    wait_for(lambda: len(stored(out)) >= 3)
    with pytest.raises(InputError, match="Another study is running"), Store(out).locked():
        pass
    (os.killpg if blow == "SIGINT" else os.kill)(process.pid, getattr(signal, blow))
    errors = process.communicate(timeout=60)[1]  # it ends only when the workers have gone too
    if blow == "SIGINT":
        assert (process.returncode, "Traceback" in errors) == (130, False), errors
    assert 3 <= len(stored(out)) < 51
    resumed, unbroken = run_study(slow_study, out, jobs=2), run_study(slow_study, jobs=2)
    pd.testing.assert_frame_equal(outcomes(resumed), outcomes(unbroken))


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


@pytest.mark.parametrize("others", ['"iga", ', ""])
def test_a_run_that_raises_is_recorded_and_the_rest_go_on(cli, slow_study, others):
    slow_study.write_text(
        SLOW_STUDY.replace('"mine[pause=0.12]", "deap-ga"', others + '"mine[pause=-1]"')
    )
    done = cli("study", slow_study, "--out", "out", "--jobs", 1)
    runs = pd.read_csv("out/runs.csv")
    assert (done.status, "25 of the runs failed" in done.err) == (1, True)
    assert runs.error.dropna().str.startswith("ValueError").tolist() == [True] * 25
    assert runs.best_cost.count() == 25 * bool(others)


def test_a_dask_cluster_gives_the_same_results_though_a_worker_is_killed(slow_study, tmp_path):
    def start(module, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments]
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen([*command, *options], stderr=subprocess.DEVNULL, cwd=tmp_path)

    def kill_one(done, total):
        if done == 8:
            processes[1].kill()

    contact, plugin_study = tmp_path / "scheduler.json", Study.from_file(slow_study)
    (tmp_path / "mine.py").unlink()  # workers need not see the plug-in's file
    processes = [start("dask_scheduler", "--port", "0", "--scheduler-file", contact)]
    try:
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        processes += [start("dask_worker", address, "--no-nanny", "--nthreads", "2") for _ in "ab"]
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        clustered = run_study(plugin_study, tmp_path / "out", scheduler=address, progress=kill_one)
        assert processes[1].poll() is not None
    finally:
        for process in processes:
            process.kill()
            process.wait()
    pd.testing.assert_frame_equal(outcomes(clustered), outcomes(run_study(plugin_study, jobs=2)))


def test_a_malformed_scheduler_address_is_refused():
    with pytest.raises(InputError, match="Check the address"):
        run_study(study(), scheduler="127.0.0.1:port")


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
    text = " ".join(findings(results))
    assert all(
        phrase in text for phrase in ("It is a tie", "too few problems", "only the best seen")
    )


def test_the_iohprofiler_export_starts_each_run_at_evaluation_1(tmp_path):
    results = run_study(study(), tmp_path, jobs=1)
    [file] = (tmp_path / "iohprofiler" / "iga").glob("*.json")
    [scenario] = json.loads(file.read_text())["scenarios"]
    assert [run["best"]["y"] for run in scenario["runs"]] == results.runs.best_cost[:3].tolist()
    assert (file.parent / scenario["path"]).read_text().count("evaluations raw_y\n1 ") == 3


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
