import numpy as np
import pytest

from mixbus.experiments.comparison.statistics.samples import (
    places,
    quartiles,
    success_interval,
)


def test_places_follow_the_criteria_in_turn():
    assert places([[1, 0, 0, 0, 0], [0, 5, -2, -2 + 1e-13, np.inf]]).tolist() == [3, 1, 0, 0, 2]


def test_quartiles_are_infinite_only_where_they_touch_an_infinite_value():
    assert quartiles(np.array([1, 3, 5, np.inf])).tolist() == [2.5, 4, np.inf]


def test_success_intervals():
    assert success_interval(17, 20) == pytest.approx((0.6211, 0.9679), abs=1e-4)
    assert success_interval(0, 10) == pytest.approx((0, 1 - 0.025**0.1))
    assert success_interval(10, 10) == pytest.approx((0.025**0.1, 1))
