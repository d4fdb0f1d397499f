"""`release-1/results` was stored by commit 4456e12, in format 1. Its figures are left out."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from mixbus.experiments import Study, load_study, run_study

RELEASE = Path(__file__).parent / "release-1"

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASE, tmp_path / "copy")


def assert_as_released(frame, name):
    released = pd.read_csv(RELEASE / "results" / f"{name}.csv", dtype={"design": str})
    for column in set(released) - {"error"}:
        values = [None if pd.isna(value) else value for value in released[column]]
        assert [None if pd.isna(v) else v for v in frame[column]] == pytest.approx(values), column


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.json")}


def test_it_opens_whole_and_is_left_as_it_was(folder):
    before, results = contents(folder), load_study(folder / "results")
    for name in ("runs", "traces", "summary", "ranking"):
        assert_as_released(getattr(results, name), name)
    assert results.report().write(folder / "again").is_file()
    assert before.items() <= contents(folder).items()


def test_it_resumes_with_the_runs_that_it_had(folder):
    store = folder / "results" / "store"
    lost = json.loads((folder / "results" / "study.json").read_text())["runs"][-1]["key"]
    (store / f"{lost}.json").unlink()
    before, released = contents(store), load_study(RELEASE / "results").runs
    for _ in range(2):
        runs = run_study(folder / "study.toml", folder / "results", jobs=1).runs
        assert (runs.seconds == released.seconds).tolist() == [True] * 11 + [False]
        assert_as_released(runs.assign(seconds=released.seconds), "runs")
    assert before.items() <= contents(store).items()
    assert not (folder / "results" / "earlier").exists()


def test_its_runs_of_an_edited_plugin_are_computed_afresh(folder):
    plugin = folder / "sampler.py"
    plugin.write_text(plugin.read_text().replace("[:7]", "[7:]"))
    runs = run_study(folder / "study.toml", folder / "results", jobs=1).runs
    kept = runs.seconds == load_study(RELEASE / "results").runs.seconds
    assert kept.tolist() == (runs.algorithm != "sampler").tolist()
    assert runs.design.equals(run_study(Study.from_file(folder / "study.toml"), jobs=1).runs.design)
