import pickle

import minionpy
import numpy as np
import pytest

from mixbus.framework import InputError
from mixbus.problems import load_problem


def test_each_function_is_minionpys_even_when_they_take_turns():
    cases = [(2014, 1, 10, 100), (2017, 5, 10, 500), (2017, 30, 30, 3_000), (2022, 12, 20, 2_700)]
    problems = [load_problem(f"cec{year}/f{f}/d{size}") for year, f, size, _ in cases]
    points = [np.random.default_rng(1).uniform(-100, 100, (3, size)) for _, _, size, _ in cases]
    costs = [problem.evaluate(X) for problem, X in zip(problems, points, strict=True)]
    for (year, f, size, optimum), problem, X, ours in zip(
        cases, problems, points, costs, strict=True
    ):
        assert ours.tolist() == getattr(minionpy, f"CEC{year}Functions")(f, size)(X.tolist())
        assert ours.tolist() == pickle.loads(pickle.dumps(problem)).evaluate(X).tolist()
        assert (problem.optimum, problem.tolerance) == (optimum, 1e-8)
        assert {*problem.lower, *problem.upper} == {-100, 100}


@pytest.mark.parametrize("function", [1, 2, 9])
def test_suites_that_share_a_number_do_not_share_their_data(function):
    def alone(year):
        minionpy.CEC2014Functions(5, 30)([[0] * 30])
        return getattr(minionpy, f"CEC{year}Functions")(function, 10)([[1] * 10])[0]

    right = {year: alone(year) for year in (2014, 2017, 2022)}
    problems = {year: load_problem(f"cec{year}/f{function}/d10") for year in right}
    for year in [*right, *right]:
        assert problems[year].evaluate([[1] * 10])[0] == right[year]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cec2022/f13/d10", "no function 13. It has 1 to 12"),
        ("cec2022/f1/d30", "no dimension 30. It has 2, 10 and 20"),
        ("cec2017/f1/d10/i2", "no instance 2"),
        ("cec2017/f11/d20", "no function 11 in 20 dimensions"),
        ("cec2014/f17/d2", "no function 17 in 2 dimensions"),
        ("cec2017/f5", "as in cec2017/f8/d10\\."),
    ],
)
def test_what_a_suite_lacks_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        load_problem(name)
