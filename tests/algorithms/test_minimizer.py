"""What `Minimizer` does for a library that knows only a function in a box."""

import copy
import gc
import random
import weakref
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

from mixbus.algorithms import Minimizer
from mixbus.framework import (
    Choice,
    FunctionProblem,
    InputError,
    Integer,
    Real,
    check_optimizer,
    solve,
)
from mixbus.framework.recording import clock as clock_module
from mixbus.problems import load_problem


def minimizer(method):
    def minimize(self, f, lower, upper, budget, rng):
        method(f, lower, upper, budget, rng)

    return type("Mine", (Minimizer,), {"minimize": minimize})()


def simplex(f, lower, upper, budget, rng):
    bounds = list(zip(lower, upper, strict=True))
    scipy.optimize.minimize(f, rng.uniform(lower, upper), bounds=bounds, method="Nelder-Mead")


def ask_and_tell(f, lower, upper, budget, rng):
    best, least = None, np.inf
    while True:
        step = np.random.normal(size=len(lower)) * random.random() * (upper - lower)  # noqa: NPY002
        point = rng.uniform(lower, upper) if best is None else best + step / 3
        if (value := f(point)) < least:
            best, least = point, value


def by_generations(f, lower, upper, budget, rng):
    if budget < 50:
        raise ValueError("too few for a generation")
    for _ in range(budget // 50):
        copy.deepcopy(f)(rng.uniform(lower, upper, (50, len(lower))))


def watched(variables, cost=lambda X: X.sum(axis=1), **keys):
    asked = []
    problem = FunctionProblem(
        lambda X: asked.extend(X.tolist()) or cost(X), variables=variables, **keys
    )
    return problem, asked


@pytest.mark.parametrize("method", [simplex, ask_and_tell, by_generations])
def test_it_passes_every_check(method):
    assert not check_optimizer(minimizer(method)).faults


def test_the_simplex_is_restarted_until_it_finds_the_best_of_several_valleys():
    problem = load_problem("bbob/f21/d2")
    assert solve(problem, minimizer(simplex), 20_000, seed=1).cost < problem.optimum + 1e-6


def test_every_whole_number_and_label_is_as_likely_and_fixed_variables_are_hidden():
    problem, asked = watched([Integer(0, 2), Choice(["a", "b", "c"]), Integer(4, 4), Real(0, 1)])
    solve(problem, minimizer(by_generations), 6_000, seed=1)
    for column in np.array(asked).T[:2]:
        assert np.bincount(column.astype(int)) == pytest.approx([2_000] * 3, rel=0.07)


def test_a_point_gives_a_float_rows_give_an_array_and_both_are_clipped():
    def probe(f, lower, upper, budget, rng):
        seen.extend([f([9, 0.25]), f(np.array([[-9, 2], [1.4, np.inf]])).tolist(), budget])
        f([[0, 0]])

    seen = []
    solve(watched([Integer(0, 3), Real(0, 1)])[0], minimizer(probe), 4, seed=1)
    assert seen == [3.25, [1, 2], 4] and type(seen[0]) is float


@pytest.mark.parametrize("scale", [1e-9, 1, 1e40])
def test_values_put_feasible_points_first_and_then_the_least_infeasible(scale):
    def probe(f, lower, upper, budget, rng):
        values.extend(f([x]) for x in (5, 9, 5 - 1e-12, 5 - 1e-9, 4, 0))

    values = []
    problem = FunctionProblem(
        lambda X: scale * X[:, 0], variables=[Real(0, 9)], violation=lambda X: 5 - X[:, 0]
    )
    solve(problem, minimizer(probe), 6, seed=1)
    assert values[:2] == [5 * scale, 9 * scale] and (np.diff(values) > 0).all()
    assert scale > 1 or max(values) < 5e20  # where nevergrad clips


def test_a_constraint_guides_the_search():
    problem = load_problem("pymoo/g6")  # One point in 15,000 is feasible.
    assert solve(problem, "lshade", 5_000, seed=1).cost == pytest.approx(problem.optimum, rel=1e-3)


def test_only_the_first_attempt_is_given_the_starts():
    def once(f, lower, upper, budget, rng):
        starts.append(f.start.tolist())
        f(rng.uniform(lower, upper))

    starts = []
    solve(watched([Real(0, 9), Real(2, 2)])[0], minimizer(once), 4, 1, start=[[7, 2], [3, 2]])
    assert starts == [[[3], [7]], []]


@pytest.mark.parametrize(
    ("variable", "point", "attempts"),
    [(Integer(0, 999), 1.0, 5), (Real(0, 999), 1.0, 1), (Real(0, 999), np.nan, 100)],
)
def test_it_is_restarted_when_it_repeats_whole_designs_or_diverges(variable, point, attempts):
    def stuck(f, lower, upper, budget, rng):
        calls.append(f(rng.uniform(lower, upper)))
        while True:
            f([point])

    calls = []
    solve(watched([variable])[0], minimizer(stuck), 100, seed=1)
    assert len(calls) == attempts


def test_the_problems_error_comes_through_a_library_that_hides_it():
    def hiding(f, lower, upper, budget, rng):
        while True:
            with suppress(Exception):
                f(lower)

    broken = FunctionProblem(lambda X: 1 / 0, [0], [99])
    for optimizer in minimizer(hiding), "jso":
        with pytest.raises(ZeroDivisionError):
            solve(broken, optimizer, 100)


@pytest.mark.parametrize(
    ("method", "error", "message"),
    [
        (lambda f, *_: None, InputError, "evaluated no point"),
        (lambda f, *_: f(np.zeros((2, 5))), InputError, "transpose them"),
        (lambda f, *_: f([0, 0]) + None, TypeError, "unsupported"),
    ],
)
def test_a_mistake_is_an_error_and_no_restart(method, error, message):
    with pytest.raises(error, match=message):
        solve(FunctionProblem(lambda X: X[:, 0], [0, 0], [99, 99]), minimizer(method), 100)


def test_under_a_time_limit_it_begins_again_with_the_budget_that_fits(monkeypatch):
    def slow(X):
        clock[0] += 0.001 * len(X)
        return X[:, 0]

    def planning(f, lower, upper, budget, rng):
        told.append((budget, len(f.start)))
        for _ in range(budget):
            f(rng.uniform(lower, upper))

    clock, told = [0.0], []
    monkeypatch.setattr(clock_module, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    problem = FunctionProblem(slow, variables=[Real(0, 1)])
    solve(problem, minimizer(planning), seed=1, time_limit=2)
    assert [budget for budget, _ in told[:2]] == [25_000, pytest.approx(1_960, abs=2)]
    told.clear()
    solve(problem, minimizer(planning), 500, seed=1, time_limit=2, start=[0.5])
    assert told == [(499, 1)]


def test_a_library_that_draws_numbers_when_it_is_imported_changes_no_run(tmp_path, monkeypatch):
    class Importing(Minimizer):
        def minimize(self, f, lower, upper, budget, rng):
            import drawing_library  # noqa: F401

            f([random.random()])

    (tmp_path / "drawing_library.py").write_text("import random\nrandom.random()")
    monkeypatch.syspath_prepend(tmp_path)
    first, again = (solve(watched([Real(0, 1)])[0], Importing(), 1, seed=1) for _ in range(2))
    assert first.cost == again.cost


def test_ctrl_c_keeps_the_result_even_if_a_library_calls_it_an_error():
    def interrupted(f, lower, upper, budget, rng):
        f([0.25])
        raise RuntimeError("KeyboardInterrupt: <EMPTY MESSAGE>")

    with pytest.raises(KeyboardInterrupt) as stop:
        solve(watched([Real(0, 1)])[0], minimizer(interrupted))
    assert stop.value.found.cost == 0.25


def test_a_compiled_optimizer_lets_go_of_its_run():
    problem = FunctionProblem(lambda X: X[:, 0], [0], [999])
    alive = weakref.ref(problem)
    solve(problem, "jso", 50)
    del problem
    gc.collect()
    assert alive() is None
