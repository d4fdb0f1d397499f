import itertools
import pickle
import sys

import cocoex
import ioh
import numpy as np
import pytest
from pymoo.util.remote import Remote

from mixbus.framework import InputError, check_problem, solve
from mixbus.framework.plugins.fingerprint import fingerprint
from mixbus.problems import load_problem
from mixbus.problems.standard.names import expanded, is_standard


def test_bbob_is_ioh_s_function_with_its_optimum():
    problem, theirs = load_problem("BBOB/f8/d10/i3"), ioh.get_problem(8, 3, 10)
    assert (str(problem), problem.instance_of) == ("bbob/f8/d10/i3", "bbob/f8/d10")
    assert problem.evaluate([theirs.optimum.x, [0.5] * 10]).tolist() == [
        problem.optimum,
        theirs([0.5] * 10),
    ]


@pytest.mark.parametrize("function", range(1, 25))
def test_the_optimum_of_bbob_mixint_is_the_cost_of_coco_s_best_design(
    function, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    suite = cocoex.Suite("bbob-mixint", "instances:7", f"function_indices:{function} dimensions:10")
    suite[0]._best_parameter("print")
    problem = load_problem(f"bbob-mixint/f{function}/d10/i7")
    best = np.loadtxt("._bbob_problem_best_parameter.txt")
    assert problem.evaluate(best)[0] == pytest.approx(problem.optimum, abs=1e-9)
    assert [type(value) for value in problem.decode(best).values()] == [int] * 8 + [float] * 2


@pytest.mark.parametrize("dimension", [9, 10])
def test_every_optimum_that_pbo_declares_is_the_least_of_all_designs(dimension):
    X, declared = list(itertools.product([0, 1], repeat=dimension)), 0
    for function, instance in itertools.product(range(1, 26), (1, 2, 51)):
        if function in (21, 23) and dimension == 10:  # they need a square
            continue
        problem = load_problem(f"pbo/f{function}/d{dimension}/i{instance}")
        if problem.optimum is not None:
            assert problem.evaluate(X).min() == pytest.approx(problem.optimum), problem
            declared += 1
    assert declared > 55


def test_pymoo_s_problems_load_without_a_download(monkeypatch):
    monkeypatch.setattr(Remote, "load", pytest.fail)
    assert len(load_problem("pymoo/welded_beam").objective_names) == 2
    assert len(load_problem("pymoo/wfg1[n_var=8, n_obj=3]").names) == 8
    g4 = load_problem("pymoo/g4")
    assert g4.optimum == pytest.approx(-30665.5387, abs=1e-4)
    assert g4.optimum_is_exact and not load_problem("pymoo/g3").optimum_is_exact


def test_a_formula_that_is_undefined_on_a_bound_does_not_end_a_run():
    problem = load_problem("pymoo/g20")
    assert solve(problem, "random", 5, start=problem.lower).violation < np.inf


@pytest.mark.parametrize("name", ["bbob/f3/d2/i2", "bbob-mixint/f3/d5/i2", "pbo/f2/d9", "pymoo/g6"])
def test_a_problem_passes_the_checks_and_is_the_same_on_a_worker(name):
    problem = load_problem(name)
    assert not check_problem(problem).faults
    sent = pickle.loads(pickle.dumps(problem))
    assert sent.evaluate(sent.upper) == problem.evaluate(problem.upper)
    assert fingerprint(sent).digest == fingerprint(load_problem(name)).digest
    assert fingerprint(sent).digest != fingerprint(load_problem(name[:-1] + "7")).digest


def test_ranges_expand():
    assert expanded("bbob/f1,23-24/d5/i2") == [f"bbob/f{f}/d5/i2" for f in (1, 23, 24)]
    assert len(expanded("bbob/f1-24/d5,10/i1-15")) == 720
    assert expanded("pymoo/zdt1-2[n_var=5]") == ["pymoo/zdt1[n_var=5]", "pymoo/zdt2[n_var=5]"]
    assert expanded("tsplib/Run1-2/a.tsp") == ["tsplib/Run1-2/a.tsp"]


def test_a_scenario_s_path_keeps_its_meaning():
    assert is_standard("pbo/f1/d9") and not is_standard("pbo/town.csv")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bbob/f25/d5/i1", "no function 25. It has 1 to 24"),
        ("bbob/f1/d1/i1", "no dimension 1"),
        ("bbob/f1/d5/i0", "no instance 0"),
        ("bbob-mixint/f1/d7/i1", "It has 5, 10, 20, 40, 80 and 160"),
        ("bbob/f1", "Give the function, the dimension"),
        ("bbob/f1-3/d5", "stands for 3 problems"),
        ("bbob/f3-1/d5", "a range must rise"),
        ("bbob/f1-24/d2-99/i1-99", "over the limit"),
        ("bbob/f1/d5/i1-999999999", "be under 20,000"),
        ("bbbo/f1/d5", "Did you mean 'bbob'"),
        ("pbo/f23/d10", "perfect square"),
        ("pbo/f1/d10[n=3]", "the only option is optimum"),
        ("pbo/f1/d10[optimum=low]", "The optimum of pbo/f1/d10 is 'low'"),
        ("pymoo/g99", "pymoo has no problem 'g99'"),
        ("pymoo/wfg1", "arguments go in brackets"),
        ("pymoo/zdt1[n_var]", "Cannot read the options"),
        ("tsplib/absent.tsp", "Cannot read absent.tsp"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        load_problem(name)


def test_without_the_packages_a_study_says_once_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ioh", None)
    (tmp_path / "s.toml").write_text('problems = ["bbob/f1-24/d5/i1-15"]\nalgorithms = ["random"]')
    done = cli("study", "s.toml", "--out", "out")
    assert done.status == 2 and done.err.count('pip install ".[suites]"') == 1
