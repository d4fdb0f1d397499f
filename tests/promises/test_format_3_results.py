"""A study that was stored in format 3, with outside results that lack traces and times."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from mixbus.experiments import load_study, run_study

SAMPLE = Path(__file__).parent / "format-3"

pytestmark = pytest.mark.usefixtures("no_drawing")


def test_it_opens_whole(tmp_path):
    load_study(SAMPLE / "results").report().write(tmp_path)
    for name in ("runs", "traces", "summary", "ranking", "runtimes"):
        stored, today = (pd.read_csv(at / f"{name}.csv") for at in (SAMPLE / "results", tmp_path))
        pd.testing.assert_frame_equal(today[stored.columns], stored)


@pytest.mark.parametrize(
    ("release", "study"), [("format-3", "study"), ("release-2", "study"), ("release-3", "suite")]
)
def test_an_upgrade_keeps_the_runs_of_any_format(tmp_path, release, study):
    copy = shutil.copytree(SAMPLE.with_name(release), tmp_path / "copy")
    folder = copy / study.replace("study", "results")
    before = load_study(folder).runs
    after = run_study(copy / f"{study}.toml", folder, jobs=1).runs
    unchanged = before.algorithm != "shade"  # A better heuristic may take another path.
    assert after.seconds[unchanged].equals(before.seconds[unchanged])
