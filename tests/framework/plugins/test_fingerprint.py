"""Whatever can change a run changes its fingerprint; what cannot, mostly does not."""

import importlib
import os
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest

from mixbus.framework import OPTIMIZERS, FunctionProblem, load_plugin
from mixbus.framework.plugins import fingerprint as fingerprints
from mixbus.framework.plugins.fingerprint import fingerprint
from mixbus.problems import MFV, load_scenario

SCRIPT = """
import dataclasses, enum, functools, logging, threading, types
import numpy as np, pandas as pd
from pymoo.operators.crossover.sbx import SBX
from mixbus.framework import OPTIMIZERS, Optimizer
{definition}

@OPTIMIZERS.register("mine")
class Mine(Optimizer):
    {member}
    def search(self, objective, rng):
        objective([[THING for _ in range(2)]])
"""
DEFINITIONS = [
    "THING = SBX(eta=#)",
    "from mixbus.framework import Problem\nTHING = type('Made', (Problem,), {'size': #})",
    "import scipy.stats\nnp.random.random()\nTHING = scipy.stats.norm(#)",
    "THING = np.int64(#)",
    "THING = np.full(2000, 0.5); THING[1000] = #",
    "THING = pd.DataFrame({'a': [1, #]})",
    "THING = {'a', 'b', 'c', #}",
    "THING = np.random.default_rng(#)",
    "THING = functools.partial(max, #)",
    "THING = types.SimpleNamespace(a=[#], log=logging.getLogger('a'), lock=threading.Lock())",
    "def THING(*, size=#): return size",
    "def THING(): return THING() + #",
    "def THING(): return THING.size\nTHING.size = #",
    "THING = (lambda size: lambda: size)(#)",
    "@functools.cache\ndef THING(): return #",
    "@np.vectorize\ndef THING(x): return x + #",
    "@dataclasses.dataclass(slots=True)\nclass THING:\n    size: int = #",
    "class THING(enum.Enum):\n    SIZE = #",
    "class Box:\n    def __getitem__(self, key): return #\nTHING = Box()",
    "class Base:\n    @property\n    def size(self): return #\nclass THING(Base): pass",
]
MEMBERS = ["_cross = SBX(eta=#)", "size: int = np.int64(#)", "def step(self, *, by=#): pass"]


def of_script(definition="THING = 0", member=""):
    text = SCRIPT.format(definition=definition, member=member)
    exec(compile(text, "cell", "exec"), {"__name__": "__main__"})
    found = fingerprint(OPTIMIZERS["mine"]())
    return found.doubt or found.digest


@pytest.mark.parametrize(
    ("where", "code"),
    [*(("definition", code) for code in DEFINITIONS), *(("member", code) for code in MEMBERS)],
)
def test_any_value_that_a_script_uses_counts(where, code):
    first, changed, again = (of_script(**{where: code.replace("#", n)}) for n in "343")
    assert first == again != changed


def test_a_scripts_other_lines_do_not_count():
    assert of_script("THING = 0") == of_script("runs = 5\n\n\nTHING = 0")


@pytest.mark.parametrize(
    ("definition", "doubt"),
    [("THING = (x for x in [1])", "generator"), ("THING = lambda: globals()['a']", "globals()")],
)
def test_it_says_when_it_cannot_tell_and_then_never_repeats(definition, doubt):
    assert doubt in of_script(definition)
    assert fingerprint(OPTIMIZERS["mine"]()).digest != fingerprint(OPTIMIZERS["mine"]()).digest


def test_a_plugin_counts_with_the_data_and_modules_that_it_loads_wherever_it_is(
    tmp_path, monkeypatch
):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)

    def digest(name="a.py", data="1", helper="", comment=""):
        (tmp_path / "data.txt").write_text(data)
        (tmp_path / "lazy_helper.py").write_text(helper)
        member = f"def later(self): import lazy_helper {comment}"
        text = SCRIPT.format(definition="THING = open('data.txt').read()", member=member)
        (tmp_path / name).write_text(text)
        with monkeypatch.context() as patch:
            patch.setattr("mixbus.framework.plugins.loading.LOADED_FILES", {})
            patch.setattr(OPTIMIZERS, "_entries", {})
            load_plugin(name)
            return fingerprint(OPTIMIZERS["mine"]()).digest

    assert digest() == digest(name="moved.py") == digest(comment="# a") == digest(helper="# a")
    assert len({digest(), digest(data="2"), digest(helper="A = 1")}) == 3


def of_file(tmp_path, definition):
    (tmp_path / "mine.py").write_text(SCRIPT.format(definition=definition, member=""))
    load_plugin(tmp_path / "mine.py")
    return fingerprint(OPTIMIZERS["mine"]()).digest


HELPER = """
@OPTIMIZERS.register("helper")
class Helper(Optimizer):
    def search(self, objective, rng): return #
"""
REACHED_FROM_A_FILE = [
    "import statistics\n@functools.wraps(statistics.mean)\ndef THING(x): return #",
    "import contextlib\n@contextlib.contextmanager\ndef THING(): yield #",
    "class THING:\n    __scale__ = #",
    "import pydantic\nclass THING(pydantic.BaseModel):\n    a: int = pydantic.Field(1, le=#)",
    "@dataclasses.dataclass\nclass THING:\n    a: int = dataclasses.field(metadata={1: #})",
    HELPER + "THING = 'Helper[a=1]'",
    HELPER + "import sys\ndef THING(): return getattr(sys.modules[__name__], 'Hel' + 'per')",
    HELPER + "def THING(): return Optimizer.__subclasses__()",
    "THING = 0\nnp.setting = #",
    "THING = 0\nVALUE = #\nif True:\n    setattr(np, 'setting', VALUE)",
    "THING = 0\ndef set_up(): np.setting = #\nset_up()",
    "class Kind(type):\n    def __call__(cls): return #\nclass THING(metaclass=Kind): pass",
    "class THING:\n    @functools.cache\n    def __call__(self): return #",
]


@pytest.mark.parametrize("code", [*DEFINITIONS, *REACHED_FROM_A_FILE])
def test_anything_in_a_file_that_the_class_can_reach_counts(tmp_path, monkeypatch, code):
    monkeypatch.setattr(np, "setting", 0, raising=False)
    first, changed, again = (of_file(tmp_path, code.replace("#", n)) for n in "343")
    assert first == again != changed


@pytest.mark.parametrize(
    "addition",
    [
        "# a comment\n\n",
        HELPER.replace("#", "1"),
        "class Other(Optimizer):\n    def search(self, *_): pass\nOPTIMIZERS.register('o')(Other)",
        "import json\nUNUSED = {}\nUNUSED['a'] = 1\nprint('loaded')",
        "if __name__ == '__main__':\n    np.seterr(all='raise')",
    ],
)
def test_nothing_else_in_its_file_counts(tmp_path, addition):
    plain, documented = "def THING(): return 1", 'def THING():\n    """Why."""\n    return 1'
    assert of_file(tmp_path, plain) == of_file(tmp_path, f"{addition}\n{documented}")


def test_a_patch_to_a_built_in_counts_for_the_built_in(tmp_path, monkeypatch):
    def of_random(steps):
        of_file(tmp_path, f"from mixbus.algorithms import shade\nshade.patch = lambda: {steps}")
        return fingerprint(OPTIMIZERS["shade"]()).digest

    monkeypatch.setattr("mixbus.algorithms.shade.patch", None, raising=False)
    assert of_random(5) == of_random(5) != of_random(90)


def test_the_state_of_the_global_generator_does_not_count(tmp_path):
    first = of_file(tmp_path, "from random import gauss as THING")
    random.random()
    assert of_file(tmp_path, "from random import gauss as THING") == first


@pytest.mark.parametrize(
    ("use", "is_narrow"),
    [("helper.cost()", True), ("importlib.import_module('helper').cost()", False)],
)
def test_of_a_helper_module_what_is_used_counts(tmp_path, monkeypatch, use, is_narrow):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def digest(text):
        (tmp_path / "helper.py").write_text(text)
        sys.modules.pop("helper", None)
        return of_file(tmp_path, f"# {text!r}\nimport importlib, helper\ndef THING(): return {use}")

    first = digest("def cost(): return 1")
    assert first == digest("# one\ndef cost(): return 1") != digest("def cost(): return 2")
    assert (first == digest("def cost(): return 1\nclass Other: pass")) == is_narrow
    del sys.modules["helper"]


def test_a_module_that_a_method_imports_from_its_package_counts(tmp_path, monkeypatch):
    (package := tmp_path / "my_package").mkdir()
    (package / "__init__.py").write_text("def cost():\n    from . import part\n    return part.A")
    monkeypatch.syspath_prepend(tmp_path)

    def digest(text):
        (package / "part.py").write_text(text)
        return fingerprint(importlib.import_module("my_package").cost).digest

    assert digest("A = 1") == digest("A = 1  # one") != digest("A = 2")


def test_a_problem_counts_by_its_data_and_not_by_its_use():
    def weighted(weights):
        return FunctionProblem(lambda X: X @ weights, [0, 0], [3, 3])

    first, changed, again = (fingerprint(weighted(np.array([1, w]))).digest for w in (2, 3, 2))
    assert first == again != changed
    used, fresh = MFV(load_scenario("small")), MFV(load_scenario("small", {"name": "Renamed"}))
    used.evaluate(used.lower)
    assert fingerprint(used).digest == fingerprint(fresh).digest


def test_editing_mixbus_counts_for_what_uses_the_edited_file(root, tmp_path):
    for folder in ("framework", "problems", "algorithms", "experiments"):
        shutil.copytree(root / folder, tmp_path / "mixbus" / folder)
    (tmp_path / "mixbus" / "__init__.py").touch()
    code = """
import mixbus.algorithms
from mixbus.framework import OPTIMIZERS
from mixbus.framework.plugins.fingerprint import fingerprint
from mixbus.problems import SFC, load_scenario
for thing in OPTIMIZERS["iga"](), OPTIMIZERS["random"](), SFC(load_scenario("small")):
    print(fingerprint(thing).digest)
"""
    ours = [
        fingerprint(thing).digest
        for thing in (OPTIMIZERS["iga"](), OPTIMIZERS["random"](), MFV(load_scenario("small")))
    ]

    def after_editing(name):
        with (tmp_path / "mixbus" / name).open("a") as file:
            file.write("EDITED = True\n")
        environment = os.environ | {"PYTHONHASHSEED": str(len(name))}
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    first, second = after_editing("algorithms/iga.py"), after_editing("problems/costs/costing.py")
    assert (first[0] == ours[0], first[1] == ours[1]) == (False, True)
    assert (second[:2] == first[:2], second[2] == first[2]) == (True, False)


def test_an_edit_since_mixbus_was_loaded_leaves_it_in_doubt(monkeypatch):
    monkeypatch.setattr(fingerprints, "LOADED_DIGEST", "earlier")
    assert "edited after" in fingerprint(OPTIMIZERS["iga"]()).doubt
