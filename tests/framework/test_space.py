import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mixbus.framework import (
    Choice,
    FunctionProblem,
    InputError,
    Integer,
    Permutation,
    Problem,
    Real,
    check_problem,
    solve,
)
from mixbus.framework.design_text import design_text, parse_design
from mixbus.framework.problem import declared_optimum
from mixbus.framework.space import Space

MIXED = {"seats": Integer(1, 50), "spacing": Real(0.1, 1), "mode": Choice(["fixed", "door"])}
LABELS = ["a,b", 'say "hi"', "=1+1", "007", 2.5, -3, True, None, (1, 2), "é", " padded ", abs]


def total(X):
    return X.sum(axis=1)


bounds = st.floats(-1e9, 1e9)
variables = st.one_of(
    st.builds(
        lambda low, span: Integer(low, low + span), st.integers(-(2**51), 2**50), st.integers(0, 9)
    ),
    st.builds(lambda a, b: Real(min(a, b) + 0.0, max(a, b) + 0.0), bounds, bounds),
    st.builds(Choice, st.lists(st.sampled_from(LABELS), min_size=1, unique=True)),
)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(variables, min_size=1, max_size=4) | st.builds(Permutation, st.integers(1, 9)))
def test_a_design_survives_being_written_and_being_decoded(declared):
    problem = FunctionProblem(total, variables=declared)
    for x in Space.of(declared).sample(np.random.default_rng(1), 4):
        text = design_text(problem.written_design(x))
        assert problem.read_design(parse_design(text)).tolist() == x.tolist()
        assert problem.encode(problem.decode(x)).tolist() == x.tolist()


def test_designs_are_floats_only_if_a_variable_is_real():
    problem = FunctionProblem(total, variables=MIXED)
    assert problem.validate([3, 1, 1]).dtype == float and problem.size == math.inf
    decoded = problem.decode([3, 0.25, 1])
    assert (
        decoded == {"seats": 3, "spacing": 0.25, "mode": "door"} and type(decoded["seats"]) is int
    )
    whole = FunctionProblem(total, variables=[MIXED["seats"], MIXED["mode"]])
    assert whole.validate([3.0, 1.0]).dtype == np.int64 and whole.size == 100


def test_draws_are_uniform_up_to_the_bounds():
    X = Space.of([Integer(0, 2), Real(2, 3), Choice(["a", "b", "c"])]).sample(
        np.random.default_rng(1), 9000
    )
    for column in (0, 2):
        assert np.bincount(X[:, column].astype(int)) == pytest.approx([3000] * 3, rel=0.06)
    assert np.quantile(X[:, 1], [0, 0.5, 1]) == pytest.approx([2, 2.5, 3], abs=0.02)


def test_a_finite_space_lists_each_design_once():
    orders = Space.of(Permutation(5))
    assert orders.numbered(0, orders.size).tolist() == list(
        map(list, itertools.permutations(range(5)))
    )
    assert len(set(orders.keys(orders.numbered(0, 120)))) == 120


def test_real_designs_that_differ_in_signs_or_a_last_digit_have_different_keys():
    space = Space.of([Real(-9, 9)] * 4)
    X = np.array(list(itertools.product([-2, -1, 0, 1, np.nextafter(1, 2), 2], repeat=4)))
    assert len(set(space.keys(X))) == len(X)
    assert space.keys(np.array([[-0.0] * 4])) == space.keys(np.zeros((1, 4)))


@pytest.mark.parametrize(
    ("declared", "design", "message"),
    [
        (
            MIXED,
            [2.5, 0.5, "door"],
            r"value 1 \(seats\) is 2.5, but must be a whole number from 1 to 50",
        ),
        (MIXED, [2, 1.5, "door"], "must be a number from 0.1 to 1.0"),
        (MIXED, [2, math.nan, "door"], "is nan"),
        (MIXED, [2, "x", "door"], r"value 2 \(spacing\) is 'x'"),
        (MIXED, [2, 0.5, "dor"], "one of 'fixed' and 'door'"),
        (MIXED, [2, 0.5], "has 2 values, but needs 3"),
        (Permutation(3), [0, 2, 2], "has 2 more than once"),
        (Permutation(3), [1, 2, 3], "from 0 to 2"),
    ],
)
def test_a_wrong_design_is_named(declared, design, message):
    with pytest.raises(InputError, match=message):
        FunctionProblem(total, variables=declared).read_design(design)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Real(1, 0), "lower bound is above"),
        (lambda: Real(0, math.inf), "must be numbers under"),
        (lambda: Integer(0, 1.5), "use Real"),
        (lambda: Choice("abc"), "needs a list"),
        (lambda: Choice({"a", "b"}), "needs a list"),
        (lambda: Choice([1, "1"]), "tell these labels apart"),
        (lambda: Choice([]), "at least one"),
        (lambda: Permutation([1, 2]), "number of items"),
        (lambda: Space.of([Permutation(3), Real(0, 1)]), "cannot share"),
        (lambda: Space.of([(0, 1)]), "must list"),
        (lambda: FunctionProblem(total, [0], [0.5]), "variables=.Real"),
        (lambda: FunctionProblem(total, [0], [1], variables=MIXED), "either variables"),
    ],
)
def test_wrong_variables_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_real_space_is_never_used_up():
    problem = FunctionProblem(total, variables=[Real(1, 1), Integer(0, 1)])
    result = solve(problem, "random", 100, seed=1)
    assert (result.evaluations, result.distinct, result.proven_optimal) == (100, 2, False)


def test_variables_may_be_a_class_attribute():
    class Own(Problem):
        variables = MIXED
        optimum, tolerance = 1.1, 0.01

        def evaluate(self, X):
            return total(X)

    assert not check_problem(Own).faults
    assert pickle.loads(pickle.dumps(Space.of(MIXED))).choices == {2: MIXED["mode"]}
    Own.optimum = 1.2
    assert "less than 1.2" in check_problem(Own).faults[0]


def test_a_problem_of_integers_may_have_its_own_uses_for_the_new_names():
    class Earlier(Problem):
        optimum = 3

        def __init__(self):
            super().__init__([0, 0], [9, 9])
            self.space, self.variables, self.tolerance = "mine", 2, 5
            self.lower = np.array([1, 2])

        def evaluate(self, X):
            return total(X)

    result = solve(Earlier(), "exhaustive")
    assert (result.cost, result.evaluations, declared_optimum(Earlier()).tolerance) == (3, 72, 0)


def test_a_tolerance_beside_plain_bounds_is_reported_unless_the_problem_uses_it(caplog):
    class Ignored(Problem):
        optimum, tolerance = 0, 2

        def __init__(self):
            super().__init__([0, 0], [9, 9])

        def evaluate(self, X):
            return total(self.validate(X))

    class OwnMeaning(Ignored):
        def violation(self, X):
            return np.maximum(self.validate(X)[:, 0] - self.tolerance, 0)

    class Read(Ignored):
        def __init__(self):
            Problem.__init__(self, variables=[Integer(0, 9)] * 2)

    solve(Ignored(), "random", budget=5)
    assert "Its tolerance is ignored" in caplog.text
    assert ["tolerance is ignored" in fault for fault in check_problem(Ignored()).faults] == [True]
    assert OwnMeaning().naming_mistakes() == Read().naming_mistakes() == []


def test_a_target_at_the_optimum_is_met_within_the_tolerance_and_no_sooner():
    # Beside this optimum, the allowance for rounding would be ten times the tolerance.
    problem = FunctionProblem(
        lambda X: 1000 + X[:, 0], variables=[Real(0, 1e-6)], optimum=1000, tolerance=1e-8
    )
    for target in ("optimum", 1000, 1000 + 1e-8):
        assert solve(problem, "random", 9, target=target, start=[5e-9]).evaluations == 1
        assert solve(problem, "random", 9, target=target, start=[5e-8]).evaluations == 9


@pytest.mark.parametrize(
    "start", [[3, 0.25, 1], [3, 0.25, "door"], [{"seats": 3, "spacing": 0.25, "mode": "door"}]]
)
def test_a_start_may_be_a_vector_or_have_labels(start):
    result = solve(FunctionProblem(total, variables=MIXED), "iga", 1, start=start)
    assert result.to_dict()["design"] == [3, 0.25, "door"]


@pytest.mark.parametrize(
    "wrong", [[0, 0.5, 1], [51, 0.5, 1], [2.5, 0.5, 1], [3, math.nan, 1], [3, 1.01, 1], [3, 0.5, 2]]
)
@pytest.mark.parametrize("rows", [1, 2, 30])
def test_a_design_that_was_valid_is_refused_once_it_is_changed_in_place(wrong, rows):
    space, designs = Space.of(MIXED), np.tile([3, 0.5, 1], (rows, 1))
    assert np.array_equal(space.validate(designs), designs)
    designs[-1] = wrong
    for _ in range(2):
        with pytest.raises(InputError, match="but must be"):
            space.validate(designs)


def test_the_bytes_of_a_valid_design_do_not_vouch_for_another_type():
    space = Space.of([Integer(0, 5)] * 2)
    design = space.validate(np.array([1, 2]))
    with pytest.raises(InputError, match="whole number"):
        space.validate(design.view(float))
