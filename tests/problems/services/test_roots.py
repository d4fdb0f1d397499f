import numpy as np
import pytest

from mixbus.problems.services.numerical import falling_root


def root_of(function):
    low, high = np.zeros(3), np.full(3, 10.0)
    return falling_root(function, (low, function(low)), (high, function(high)), 1e-13)


def test_a_smooth_root_takes_few_steps():
    calls = []

    def function(x):
        calls.append(x)
        return np.array([1, 4, 8]) - np.sqrt(x + 0.25) - x

    roots = root_of(function)
    assert len(calls) <= 10
    assert function(roots) == pytest.approx(0, abs=1e-13)


def test_without_a_root_it_gives_the_nearer_end():
    assert root_of(lambda x: np.array([-1, 3, 12]) - x).tolist() == [0, 3, 10]


def test_it_ends_just_past_a_jump():
    jumps = np.array([0.3, 2, 9.9])
    roots = root_of(lambda x: np.where(x < jumps, 100, -1e-3))
    assert (roots >= jumps).all() and roots == pytest.approx(jumps, abs=1e-11)


def test_a_formula_that_fails_past_its_root_is_taken_to_be_too_high():
    with np.errstate(invalid="ignore"):
        assert root_of(lambda x: np.sqrt(5 - x) - 1) == pytest.approx([4] * 3)
