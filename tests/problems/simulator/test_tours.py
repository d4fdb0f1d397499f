import math
from itertools import permutations

import numpy as np
import pytest

from mixbus.problems.simulator.tours import TourSupply, short_tours, tour_lengths


@pytest.mark.parametrize("points", [4, 6, 8])
def test_tours_are_within_a_hundredth_of_the_shortest(points):
    stops = np.random.default_rng(points).random((40, points, 2)) * [2, 1]
    orders = np.array([(0, *rest) for rest in permutations(range(1, points))])
    exact = np.array([tour_lengths(each[orders]).min() for each in stops])
    toured = short_tours(stops)
    assert np.array_equal(np.sort(toured, axis=1), np.sort(stops, axis=1))
    assert 1 - 1e-9 <= tour_lengths(toured).mean() / exact.mean() < 1.01


@pytest.mark.parametrize(
    ("sides", "points", "exact"), [(1, 10, 1.12), (1, 15, 1.08), (8, 15, 1.55)]
)
def test_longer_tours_match_the_exact_means(sides, points, exact):
    stops = np.random.default_rng(1).random((1500, points, 2)) * [sides, 1]
    mean = tour_lengths(short_tours(stops)).mean() / math.sqrt(points * sides)
    assert mean == pytest.approx(exact, rel=0.02)


def test_no_tour_is_driven_twice():
    supply = TourSupply((2, 1), np.random.default_rng(1))
    lengths = np.array([supply.draw(np.array([0, 3, 3, 5])) for _ in range(40)])
    assert not lengths[:, 0].any()
    assert len(np.unique(lengths[:, 1:])) == 120
