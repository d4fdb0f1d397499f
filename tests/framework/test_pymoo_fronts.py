"""The fronts of pymoo's problems, against the formulas of the papers that define them."""

import moocore
import numpy as np
import pytest
from pymoo.problems.many.cdtlz import constraint_c3_linear

from mixbus.framework import InputError, solve
from mixbus.problems import load_problem


def front(name):
    return load_problem(f"pymoo/{name}").reference_front


@pytest.mark.parametrize("objectives", [2, 3, 5, 12])
@pytest.mark.parametrize(
    ("name", "is_one"),
    [
        ("dtlz1", lambda F: 2 * F.sum(axis=1)),
        ("dtlz2", lambda F: (F**2).sum(axis=1)),
        ("dtlz5", lambda F: (F**2).sum(axis=1)),
        ("dtlz6", lambda F: (F**2).sum(axis=1)),
        ("dtlz1^-1", lambda F: 2 * (0.5 - F).sum(axis=1)),
        ("convex_dtlz2", lambda F: np.sqrt(F[:, :-1]).sum(axis=1) + F[:, -1]),
        ("c3dtlz1", lambda F: 1 + constraint_c3_linear(F).max(axis=1)),
        ("dc3dtlz3", lambda F: (F**2).sum(axis=1)),
        ("wfg4", lambda F: ((F / np.arange(2, 2 * F.shape[1] + 1, 2)) ** 2).sum(axis=1)),
    ],
)
def test_a_front_lies_on_its_surface_for_any_number_of_objectives(name, is_one, objectives):
    points = front(f"{name}[n_obj={objectives},n_var=30]")
    assert 90 < len(points) < 3000 and is_one(points) == pytest.approx(1)


def test_with_many_objectives_some_points_lie_inside_the_front():
    assert (front("dtlz1[n_obj=12,n_var=30]") > 0).all(axis=1).any()


@pytest.mark.parametrize(("name", "least"), [("dc1dtlz1", 0.95), ("dc3dtlz1", 0.5)])
def test_a_dc_front_has_only_the_feasible_bands_and_all_of_them(name, least):
    position = 1 - 2 * front(name)[:, -1]
    assert np.cos(5 * np.pi * position).min() >= least - 1e-9
    assert set(np.round(position / 0.4)) == {0, 1, 2}


def test_dtlz7s_front_is_its_four_patches():
    F = front("dtlz7")
    assert F[:, 2] == pytest.approx(6 - (F[:, :2] * (1 + np.sin(3 * np.pi * F[:, :2]))).sum(axis=1))
    assert not ((F[:, :2] > 0.253) & (F[:, :2] < 0.63)).any()
    assert F[:, :2].max(axis=0) == pytest.approx(0.8594, abs=1e-3) and F[:, 2].max() == 6
    assert moocore.is_nondominated(F).all()


def test_a_sampled_front_is_the_same_each_time():
    assert np.array_equal(front("wfg2[n_var=8,n_obj=3]"), front("wfg2[n_var=8,n_obj=3]"))


@pytest.mark.parametrize("name", ["tnk", "mw14[n_obj=4]", "wfg1[n_var=34,n_obj=15]"])
def test_a_front_that_cannot_be_computed_is_none(name):
    assert front(name) is None


def test_zdt5_is_bits_and_its_front_has_a_point_for_each_count():
    problem = load_problem("pymoo/zdt5")
    best = np.hstack((np.tri(31, 30, -1), np.ones((31, 50))))
    assert problem.size == 2**80 and solve(problem, "random", 5).x.dtype.kind == "i"
    assert problem.evaluate(best) == pytest.approx(problem.reference_front)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dtlz2[nobj=5]", "no option 'nobj'. Did you mean 'n_obj'"),
        ("mw1[nvar=5]", "no option 'nvar'"),
        ("convex_dtlz2[nobj=5]", "no option 'nobj'"),
        ("mw1[n_obj=3]", "keep n_obj at 2"),
        ("convex_dtlz2[n_obj=12]", "only 10 variables"),
        ("dtlz2[k=3]", "keep k at 8"),
    ],
)
def test_an_option_that_pymoo_would_pass_over_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        load_problem(f"pymoo/{name}")


@pytest.mark.parametrize("name", ["sdtlz1[scale_factor=2]", "convex_dtlz4[alpha=2]", "ackley[a=9]"])
def test_an_option_that_it_uses_is_not(name):
    problems = [load_problem(f"pymoo/{each}") for each in (name, name.partition("[")[0])]
    x = np.full((1, len(problems[0].names)), 0.9)
    assert not np.array_equal(*(problem.evaluate(x) for problem in problems))
