"""Studies that release 4 stored in format 3. One has outside results without traces or times."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from mixbus.experiments import load_study, run_study

RELEASE = Path(__file__).parent / "release-4"

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.mark.parametrize("study", ["results", "fronts", "buses"])
def test_it_opens_whole(tmp_path, study):
    load_study(RELEASE / study).report().write(tmp_path)
    assert {"runs", "summary", "ranking"} < {path.stem for path in (RELEASE / study).glob("*.csv")}
    for path in (RELEASE / study).glob("*.csv"):
        stored, today = pd.read_csv(path), pd.read_csv(tmp_path / path.name)
        pd.testing.assert_frame_equal(today[stored.columns], stored)


@pytest.mark.parametrize(
    ("release", "study"),
    [
        ("release-4", "study"),
        ("release-4", "buses"),
        ("release-2", "study"),
        ("release-3", "suite"),
    ],
)
def test_an_upgrade_keeps_the_runs_of_any_format(tmp_path, release, study):
    copy = shutil.copytree(RELEASE.with_name(release), tmp_path / "copy")
    folder = copy / study.replace("study", "results")
    before = load_study(folder).runs
    after = run_study(copy / f"{study}.toml", folder, jobs=1).runs
    unchanged = before.algorithm != "shade"  # A better heuristic may take another path.
    assert after.seconds[unchanged].equals(before.seconds[unchanged])
