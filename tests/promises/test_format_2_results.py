"""Studies that releases stored in format 2, less the figures. Release 2 is commit 20bd6e2."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from mixbus.experiments import load_study, run_study

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture(params=["release-2", "release-3"])
def release(request):
    return Path(__file__).parent / request.param


@pytest.fixture
def folder(release, tmp_path):
    return shutil.copytree(release, tmp_path / "copy")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.json")}


@pytest.mark.parametrize(("study", "points"), [("results", "traces"), ("fronts", "fronts")])
def test_it_opens_whole_and_is_left_as_it_was(release, folder, study, points):
    before, results = contents(folder), load_study(folder / study)
    results.report().write(folder / "again")
    assert {"runs", points, "summary"} < {path.stem for path in (release / study).glob("*.csv")}
    for path in (release / study).glob("*.csv"):
        released = pd.read_csv(path)
        today = pd.read_csv(folder / "again" / path.name)
        pd.testing.assert_frame_equal(today[released.columns], released)
    assert before.items() <= contents(folder).items()


@pytest.mark.parametrize(("file", "study"), [("study.toml", "results"), ("fronts.toml", "fronts")])
def test_its_file_runs_in_its_folder_and_no_stored_run_is_lost(release, folder, file, study):
    before = contents(folder / study / "store")
    results = run_study(folder / file, folder / study, jobs=1)
    assert results.runs.seed.equals(load_study(release / study).runs.seed)
    assert not len(results.failures)
    assert before.items() <= contents(folder / study / "store").items()
