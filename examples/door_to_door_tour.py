"""A permutation: the order in which one bus calls at its riders' doors.

mixbus solve door-tour -a annealing --plugin examples/door_to_door_tour.py
"""

import numpy as np

from mixbus.framework import PROBLEMS, Permutation, Problem

DOORS = 9
ZONE_MILES = (3, 2)
MILES_PER_HOUR = 25


@PROBLEMS.register("door-tour")
class DoorTour(Problem):
    """A bus enters a zone at its corner, drops a rider at each door, and returns there."""

    cost_unit = "$"

    def __init__(self) -> None:
        super().__init__(variables=Permutation(DOORS))
        self.doors = np.random.default_rng(1).uniform(0, ZONE_MILES, (DOORS, 2))

    def evaluate(self, X: np.ndarray) -> np.ndarray:
        """The bus costs $35 an hour, and each rider's time $5 an hour until their door."""
        stops = np.pad(self.doors[self.validate(X)], [(0, 0), (1, 1), (0, 0)])
        miles = np.abs(np.diff(stops, axis=1)).sum(axis=2)  # streets form a grid
        aboard = np.arange(DOORS, -1, -1)
        return (miles * (35 + 5 * aboard)).sum(axis=1) / MILES_PER_HOUR
