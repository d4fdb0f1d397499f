"""The rectangle that best matches a spread of riders."""

from typing import NamedTuple

import numpy as np

from .....framework.support.arrays import Bools, Floats

LEAST_SIDE = 0.25
"""Miles: about the width of the area from which riders walk to a single stop."""
_STRAY_BEYOND = 1.6  # half-sides from the centre
_MOST_STRAYS = 0.15  # of the riders
_NEARLY_SQUARE = 1.3  # length over width


class Rectangle(NamedTuple):
    """In miles from the terminal. `angle` is that of its length, anticlockwise from east."""

    centre: Floats
    angle: float
    length: float
    width: float

    def reach(self, points: Floats) -> Floats:
        """Each point's distance from the centre, scaled to be 1 on the edge."""
        own = _turned(points - self.centre, -self.angle)
        return np.abs(own / [self.length / 2, self.width / 2]).max(axis=1)

    @property
    def corners(self) -> Floats:
        """(4, 2), anticlockwise."""
        signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        return self.centre + _turned(signs * [self.length / 2, self.width / 2], self.angle)

    @property
    def line_haul(self) -> float:
        """From the terminal to its nearest point; 0 if the terminal is inside."""
        half_sides = self.length / 2, self.width / 2
        beyond = np.abs(_turned(self.centre, -self.angle)) - half_sides
        return float(np.hypot(*np.maximum(beyond, 0)))


def fit_rectangle(points: Floats, weights: Floats) -> tuple[Rectangle, Bools]:
    """The rectangle, and which points shaped it: the others are strays."""
    kept = np.ones(len(points), dtype=bool)
    while True:
        rectangle, spread = _matching(points[kept], weights[kept])
        near = kept & (spread.reach(points) <= _STRAY_BEYOND)
        if near.sum() == kept.sum() or weights[~near].sum() > _MOST_STRAYS * weights.sum():
            return rectangle, kept
        kept = near


def _matching(points: Floats, weights: Floats) -> tuple[Rectangle, Rectangle]:
    """Two rectangles with the points' mean and variance. The first is cut to their extent."""
    centre = np.average(points, axis=0, weights=weights)
    z = (points - centre) @ np.array([1, 1j])
    second = np.average(z**2, weights=weights)
    size = np.average(np.abs(z) ** 2, weights=weights)
    # A square's variance is the same every way, so its corners must show how it is turned.
    is_square = size + abs(second) < _NEARLY_SQUARE**2 * (size - abs(second))
    angle = float(
        np.angle(-np.average(z**4, weights=weights)) / 4 if is_square else np.angle(second) / 2
    )
    own = _turned(points - centre, -angle)
    sides = np.sqrt(12 * np.average(own**2, axis=0, weights=weights))
    spread = Rectangle(centre, angle, *np.maximum(sides, LEAST_SIDE).tolist())
    low, high = own.min(axis=0), own.max(axis=0)
    sides = np.minimum(sides, high - low)
    middle = centre + _turned(np.clip(0, low + sides / 2, high - sides / 2)[None], angle)[0]
    width, length = sorted(np.maximum(sides, LEAST_SIDE).tolist())
    angle += np.pi / 2 if sides[1] > sides[0] else 0
    return Rectangle(middle, angle, length, width), spread


def _turned(points: Floats, angle: float) -> Floats:
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
