import json
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import mixbus.problems  # noqa: F401 (makes its registries)
from mixbus.cli import main
from mixbus.experiments.planning import turning_points
from mixbus.experiments.reporting.chart import Chart
from mixbus.framework.exact.steps import enumeration, knapsack, solver
from mixbus.framework.plugins.loading import LOADED_FILES
from mixbus.framework.plugins.registry import checkpoint, load_installed_plugins

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def clean_registries():
    """What a test registers ends with it."""
    load_installed_plugins()
    restore = checkpoint()
    yield
    LOADED_FILES.clear()
    restore()


@pytest.fixture(autouse=True)
def turning_points_on_one_core(monkeypatch):
    """A worker for every plan would only take time from the tests on the other core."""
    monkeypatch.setattr(turning_points, "worker_count", lambda jobs: 1)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture
def no_drawing(monkeypatch):
    """Drawing is tested with the reports; elsewhere it would take most of the time."""
    monkeypatch.setattr(Chart, "render", lambda self: {"png": b"", "pdf": b""})


@pytest.fixture(params=["as it comes", "by HiGHS"])
def method(request, monkeypatch):
    """Small subproblems would otherwise never reach the integer program."""
    if request.param == "by HiGHS":
        monkeypatch.setattr(enumeration, "_MOST_ENTRIES", -1)
        monkeypatch.setattr(knapsack, "_MOST_ENTRIES", -1)
        monkeypatch.setattr(solver, "_DENSE_WORK", -1)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capfd.readouterr())

    return run
