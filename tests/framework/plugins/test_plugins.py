import os
import subprocess
import sys

import pytest

from mixbus.framework import OPTIMIZERS, InputError, Optimizer, load_plugin

PLUGIN = """
from mixbus.framework import OPTIMIZERS, Optimizer
BATCH = {batch}

@OPTIMIZERS.register("{name}")
class Mine(Optimizer):
    def search(self, objective, rng):
        objective(objective.sample(rng, BATCH))
"""


def plugin(path, name="mine", batch=5, tail=""):
    path.write_text(PLUGIN.format(name=name, batch=batch) + tail)
    return path


def test_a_file_named_like_a_standard_module_shadows_nothing(tmp_path):
    load_plugin(plugin(tmp_path / "random.py"))
    assert "mine" in OPTIMIZERS
    assert hasattr(sys.modules["random"], "shuffle")


def test_a_name_clash_is_an_error(tmp_path):
    with pytest.raises(InputError, match="already registered"):
        load_plugin(plugin(tmp_path / "a.py", "IGA"))


def test_a_plugin_that_fails_names_its_line_and_leaves_nothing(tmp_path):
    with pytest.raises(InputError, match=r"a\.py, line 9: ZeroDivisionError"):
        load_plugin(plugin(tmp_path / "a.py", tail="1 / 0"))
    assert "mine" not in OPTIMIZERS


def test_a_missing_method_is_named():
    with pytest.raises(InputError, match="lacks these methods: search"):
        OPTIMIZERS.register("idle")(type("Idle", (Optimizer,), {"__module__": __name__}))


def test_a_broken_installed_plugin_is_named_and_the_others_load(tmp_path):
    plugin(tmp_path / "sound_plugin.py", "sound")
    plugin(tmp_path / "cracked_plugin.py", "cracked", tail="import absent_module")
    info = tmp_path / "extras-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: extras\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[mixbus.plugins]\na-cracked = cracked_plugin\nsound = sound_plugin\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "mixbus.cli", "list"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "sound" in done.stdout
    assert "cracked" not in done.stdout
    assert "'a-cracked'" in done.stderr
    assert "absent_module" in done.stderr
