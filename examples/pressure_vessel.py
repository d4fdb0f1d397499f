"""A mixed engineering design: the cheapest tank that holds 750 cubic feet at 3,000 psi.

The problem is Sandgren's (1990), and Yang et al. (2013) proved its optimum.

    mixbus solve pressure-vessel -a scipy-de --plugin examples/pressure_vessel.py
"""

import numpy as np

from mixbus.framework import PROBLEMS, Integer, Problem, Real

SIXTEENTH = 0.0625  # inches; steel plate comes only in multiples of this
VOLUME = 1_296_000  # cubic inches


@PROBLEMS.register("pressure-vessel")
class PressureVessel(Problem):
    """A cylinder with two hemispherical heads, of plate in whole sixteenths of an inch."""

    optimum = 6059.714335
    tolerance = 0.01
    cost_unit = "$"

    def __init__(self) -> None:
        plate, inches = Integer(1, 99), Real(10, 200)
        super().__init__(
            variables={"shell": plate, "head": plate, "radius": inches, "length": inches}
        )

    def evaluate(self, X: np.ndarray) -> np.ndarray:
        shell, head, radius, length = self.in_inches(X)
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        welding = shell**2 * (3.1661 * length + 19.84 * radius)
        return material + welding

    def violation(self, X: np.ndarray) -> np.ndarray:
        shell, head, radius, length = self.in_inches(X)
        volume = np.pi * radius**2 * (length + 4 / 3 * radius)
        shortfalls = [0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / VOLUME]
        return np.maximum(shortfalls, 0).sum(axis=0)

    def in_inches(self, X: np.ndarray) -> np.ndarray:
        return (self.validate(X) * [SIXTEENTH, SIXTEENTH, 1, 1]).T
