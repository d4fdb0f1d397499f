import numpy as np

from mixbus.algorithms.coordinates import Coordinates
from mixbus.framework import Choice, Integer, Real
from mixbus.framework.space import Space


def test_a_design_comes_back_from_its_point_with_its_own_labels():
    space = Space.of(
        [Choice(list("abcd")), Integer(3, 3), Real(0, 1), Choice(list("xyz")), Choice([0, 1])]
    )
    designs, coordinates = space.sample(np.random.default_rng(1), 50), Coordinates(space)
    assert np.array_equal(coordinates.designs(coordinates.points(designs)), designs)
