import json
import os
import platform
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd
import psutil
import pytest
from studies import PLUGIN, assert_same_runs, outcomes, stored, study, wait_for

from mixbus.experiments import Study, load_study, run_study, tune
from mixbus.experiments.comparison.runner.store import Store
from mixbus.experiments.comparison.workers.local import WorkerLost
from mixbus.experiments.comparison.workers.payloads import WorkerSetup
from mixbus.framework import OPTIMIZERS, PROBLEMS, FunctionProblem, InputError, Optimizer, solve
from mixbus.problems import (
    OPERATIONS,
    SERVICES,
    Conventional,
    Length,
    Operation,
    load_scenario,
)

pytestmark = pytest.mark.usefixtures("no_drawing")

UNRULY = """
import ctypes, os, re, subprocess, sys
from mixbus.framework import OPTIMIZERS, PROBLEMS, solve, Optimizer

@OPTIMIZERS.register("unruly")
class Unruly(Optimizer):
    how: str

    def search(self, objective, rng):
        print("hello")
        objective(objective.sample(rng, 5))
        if self.how == "exit":
            os._exit(3)
        if self.how == "crash":
            ctypes.string_at(0)
        if self.how == "hang":
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
            open("child", "w").write(str(child.pid))
            re.match("(a+)+b", "a" * 99)  # it never lets another thread run
        raise SystemExit("enough")
"""
SLOW_STUDY = """
scenarios = ["small"]
operations = ["SFC"]
algorithms = ["mine[pause=0.12]", "deap-ga"]
plugins = ["mine.py"]
runs = 12
budget = 300
"""


@pytest.fixture
def slow_study(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "study.toml").write_text(SLOW_STUDY)
    return tmp_path / "study.toml"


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
@pytest.mark.slow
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
    assert 3 <= len(stored(out)) < 25
    resumed, unbroken = run_study(slow_study, out, jobs=2), run_study(slow_study, jobs=2)
    pd.testing.assert_frame_equal(outcomes(resumed), outcomes(unbroken))


DRAWN = """
import numpy as np
from mixbus.framework import PROBLEMS, Problem

SHIFT, NOTHING = np.random.default_rng().random(), object()

@PROBLEMS.register("drawn")
class Drawn(Problem):
    scale = np.random.default_rng().random()

    def __init__(self):
        super().__init__([1], [1])

    def evaluate(self, X, extra=NOTHING):
        import settings_of_mine
        return self.scale * X[:, 0] + SHIFT + settings_of_mine.OFFSET + (extra is not NOTHING)
"""


def test_workers_get_the_values_that_this_process_loaded_or_set(tmp_path, monkeypatch):
    (tmp_path / "drawn.py").write_text(DRAWN)
    (tmp_path / "settings_of_mine.py").write_text("OFFSET = 0")
    monkeypatch.syspath_prepend(tmp_path)
    mine = Study(problems=["drawn"], algorithms=["random"], runs=2, plugins=[tmp_path / "drawn.py"])
    for offset in (100, 200):
        monkeypatch.setattr("settings_of_mine.OFFSET", offset)
        costs = run_study(mine, tmp_path / "out", jobs=1).runs.best_cost.tolist()
        assert costs == [solve(PROBLEMS["drawn"](), "random").cost] * 2
        assert offset < costs[0] < offset + 2


def test_problem_objects_reach_the_workers():
    weights = [3, -2]
    line = FunctionProblem(lambda X: X @ weights, [0, 0], [99, 99])
    mine = Study(problems={"line": line}, algorithms=["iga"], runs=3, budget=150)
    on_workers = run_study(mine, jobs=2)
    assert on_workers.runs.reference_cost.tolist() == [-198] * 3
    assert_same_runs(on_workers, run_study(mine, jobs=1))


@pytest.mark.parametrize(
    ("jobs", "timeout", "errors"),
    [
        (1, "", {"exit": "killed its process: EXIT(3)", "raise": "SystemExit: enough"}),
        (2, "timeout = 2", {"crash": "process: SIGSEGV", "hang": "at the study's timeout"}),
    ],
)
@pytest.mark.slow
def test_a_run_that_goes_wrong_is_recorded_and_the_rest_go_on(cli, tmp_path, jobs, timeout, errors):
    (tmp_path / "unruly.py").write_text(UNRULY)
    algorithms = [*(f"unruly[how={how}]" for how in errors), "iga"]
    (tmp_path / "study.toml").write_text(
        f"scenarios = ['small']\noperations = ['SFC']\nalgorithms = {algorithms}\n"
        f"plugins = ['unruly.py']\nruns = 1\nbudget = 50\nproof_seconds = 0\n{timeout}"
    )
    done = cli("study", "study.toml", "--out", "out", "--jobs", jobs, "--json")
    assert (done.status, json.loads(done.out)["failed"]) == (1, 2)
    if timeout and os.name == "posix":
        child = int((tmp_path / "child").read_text())
        wait_for(
            lambda: not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie", 20
        )
    assert "memory" not in done.out + done.err
    results = load_study("out")
    assert all(map(str.__contains__, results.runs.error, errors.values()))
    assert results.runs.error.iloc[-1] == ""
    assert "unruly.py" in results.records[results.manifest["runs"][1]["key"]].traceback
    assert (
        f"cores, {platform.system()}, with {jobs} worker" in results.report().tables["effort"].note
    )


@contextmanager
def cluster(folder, *environments):
    """A scheduler's address and the processes, with a worker for each environment."""

    def start(module, *arguments, environment=None):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments]
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [*command, *options], stderr=subprocess.DEVNULL, cwd=folder, env=environment
        )

    from distributed import Client

    contact = folder / "scheduler.json"
    processes = [start("dask_scheduler", "--port", "0", "--scheduler-file", contact)]
    try:
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        processes += [
            start(
                "dask_worker",
                address,
                "--no-nanny",
                "--nthreads",
                "1",
                environment=os.environ | variables,
            )
            for variables in environments
        ]
        with Client(address) as client:
            client.wait_for_workers(len(environments), timeout=60)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_and_its_troubles_are_survived_or_named(
    root, tmp_path, capfd
):
    def killing(victim):
        return lambda done, total: done == 3 and processes[victim].kill()

    (tmp_path / "mine.py").write_text(PLUGIN + UNRULY)
    plugins = [tmp_path / "mine.py", root / "examples" / "classic_problems.py"]
    mixed = study(algorithms=["mine[pause=0.1]", "deap-ga"], problems=["knapsack"], plugins=plugins)
    deadly = study(algorithms=["unruly[how=exit]", "iga"], runs=1)
    (tmp_path / "mine.py").unlink()  # workers need not see the plug-in's file
    with cluster(tmp_path, {}, {}) as (address, processes):
        clustered = run_study(mixed, tmp_path / "out", scheduler=address, progress=killing(1))
        assert processes[1].poll() is not None
        errors = run_study(deadly, scheduler=address).runs.error.tolist()
        assert errors == ["It killed its process: EXIT(3).", ""]
        capfd.readouterr()
        with pytest.raises(WorkerLost, match="connection to the scheduler was lost"):
            run_study(mixed, scheduler=address, progress=killing(0))
        assert "Traceback" not in capfd.readouterr().err
    assert clustered.failures.empty
    assert_same_runs(clustered, run_study(mixed, jobs=2))


@pytest.mark.slow
def test_a_study_that_has_lost_its_last_worker_says_that_it_is_waiting(tmp_path, caplog):
    def kill_the_worker(done, total):
        assert "Waiting" not in caplog.text
        processes[1].kill()
        wait_for(lambda: f"lost its last worker. Waiting for one to join {address}" in caplog.text)
        raise KeyboardInterrupt

    with cluster(tmp_path, {}) as (address, processes), pytest.raises(KeyboardInterrupt):
        run_study(study(), scheduler=address, progress=kill_the_worker)


@pytest.mark.slow
def test_a_worker_with_another_mixbus_is_refused(root, tmp_path):
    for folder in ("framework", "problems", "algorithms", "experiments"):
        shutil.copytree(root / folder, tmp_path / "other" / "mixbus" / folder)
    (tmp_path / "other" / "mixbus" / "__init__.py").touch()
    with (tmp_path / "other" / "mixbus" / "algorithms" / "iga.py").open("a") as file:
        file.write("EDITED = True\n")
    with (
        cluster(tmp_path, {"PYTHONPATH": str(tmp_path / "other")}) as (address, _),
        pytest.raises(InputError, match=r"has another mixbus \(other source code\)"),
    ):
        run_study(study(), tmp_path / "out", scheduler=address)
    assert not stored(tmp_path / "out")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mixbus": "other"}, "another mixbus"),
        ({"installed": (("absent", "1"),)}, "lacks the plug"),
    ],
)
def test_a_worker_that_joins_later_checks_its_own_code(change, message):
    with pytest.raises(InputError, match=message):
        replace(WorkerSetup.of([]), **change).install()


@pytest.mark.slow
def test_tuning_on_a_cluster_gives_what_it_gives_here(tmp_path):
    with cluster(tmp_path, {}) as (address, _):
        clustered = tune(study(), trials=12, scheduler=address)
    here = tune(study(), trials=12, jobs=1)
    # The defaults may well stay, so compare the challengers too, and their runs in the final test.
    assert clustered.tuned == here.tuned
    assert any(name.startswith("iga[") for name in here.fresh.runs.algorithm)
    assert_same_runs(clustered.fresh, here.fresh)
    assert clustered.trials.score.tolist() == here.trials.score.tolist()


@pytest.mark.slow
def test_compiled_optimizers_and_functions_repeat_on_workers_and_can_be_tuned(tmp_path):
    keys = {"algorithms": ["jso", "lshade"], "runs": 2, "budget_per_variable": 50}
    compiled = Study(problems=["cec2014/f1/d10", "cec2017/f5/d10", "cec2022/f1/d10"], **keys)
    here = run_study(compiled, jobs=1)
    assert here.failures.empty
    assert_same_runs(run_study(compiled, jobs=2), here)
    with cluster(tmp_path, {}) as (address, _):
        assert_same_runs(run_study(compiled, scheduler=address), here)
        tuned = tune(compiled, tmp_path / "tuning", trials=4, scheduler=address)
    assert tuned.tuned == tune(compiled, trials=4, jobs=1).tuned and not tuned.faults
    assert Study.from_file(tmp_path / "tuning" / "tuned.toml").settings.budget_per_variable == 50


def test_a_malformed_scheduler_address_is_refused():
    with pytest.raises(InputError, match="Check the address"):
        run_study(study(), scheduler="127.0.0.1:port")


POOLED = """
import concurrent.futures, multiprocessing
from mixbus.framework import PROBLEMS, Problem

def cost(x):
    return float(sum(x))

@PROBLEMS.register("pooled")
class Pooled(Problem):
    optimum = 0

    def __init__(self):
        super().__init__([0] * 9, [9] * 9)

    def evaluate(self, X):
        with {pool} as pool:
            return list(pool.map(cost, X.tolist()))
"""


@pytest.mark.parametrize(
    "pool",
    [
        "multiprocessing.Pool(2)",
        "concurrent.futures.ProcessPoolExecutor(2)",
        pytest.param("multiprocessing.get_context('spawn').Pool(1)", marks=pytest.mark.slow),
    ],
)
def test_a_plug_in_may_use_a_process_pool(tmp_path, pool):
    (tmp_path / "pooled.py").write_text(POOLED.format(pool=pool))
    keys = {"plugins": tmp_path / "pooled.py", "runs": 1, "budget": 5, "timeout": 60}
    [run] = run_study(Study(problems="pooled", algorithms="random", **keys)).runs.itertuples()
    assert (run.error, run.best_cost) == ("", sum(map(int, run.design.split(","))))


@pytest.mark.slow
def test_a_pool_that_a_plug_in_keeps_does_not_keep_the_command_from_ending(tmp_path):
    kept = POOLED.format(pool="contextlib.nullcontext(POOL)").replace(
        "\n\ndef cost",
        "\nimport contextlib\nPOOL = concurrent.futures.ProcessPoolExecutor(2)\ndef cost",
    )
    (tmp_path / "kept.py").write_text(kept)
    keys = 'plugins="kept.py"\nproblems="pooled"\nalgorithms="random"\nruns=1\nbudget=5'
    (tmp_path / "study.toml").write_text(keys)
    command = [sys.executable, "-m", "mixbus", "study", "study.toml", "--out", "out"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
