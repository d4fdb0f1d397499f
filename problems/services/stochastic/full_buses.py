"""Waiting for a later bus, when one is full.

A bus has C places, and m riders come in a headway. The queue that it leaves behind is a random
walk, Q' = max(Q + riders - C, 0). By Little's law, the average rider lets E[Q] / m buses go.

- With d = C - m spare places, in a long period, that is 1 / 2d, from Brownian motion's maximum.
- With none, in a period of n headways, the queue grows as a root: u = a n / sqrt((n + n_0) m).
- Between them it is u / (z + 1 / (1 + 0.56 z + 0.22 z^2)), with z = 2 d u.

Whole steps overshoot less than Brownian motion does, so this is multiplied by
exp(-1.165 g - b g^2), where g = 2 (sqrt(C) - sqrt(m)).
"""

import numpy as np

from ....framework.support.arrays import Floats
from ..base import Service
from ..cell import Cell
from ..queues import boarding_queues
from .fitted import FIT, Fit

_OVERSHOOT = 1.165  # twice Siegmund's correction to a Brownian maximum, for a walk in steps


def buses_missed(
    riders: Floats, places: Floats, buses: Floats, bunching: Floats | float, fit: Fit = FIT
) -> Floats:
    """How many buses the average rider has to let go.

    Args:
        riders: The mean number who come in one headway.
        places: The capacity of a bus.
        buses: The number of headways in the period, which starts with nobody waiting.
        bunching: The variance of `riders`, over that of a Poisson number.
        fit: The fitted constants.
    """
    spare, spread = np.abs(places - riders), np.sqrt(bunching)
    margin = 2 * spare / (np.sqrt(places) + np.sqrt(riders)) / spread
    when_full = fit.growth * spread * buses / np.sqrt((buses + fit.delay) * riders)
    settled = 2 * spare * when_full / bunching
    # The 0.56 and 0.22 match the slope and curvature of reflected Brownian motion at zero.
    slowing = settled + 1 / (1 + settled * (0.56 + 0.22 * settled))
    # An overloaded queue grows steadily, on top of the queue that as many spare places give.
    overload = np.maximum(riders / places - 1, 0) * buses / 2
    return when_full / slowing * np.exp(-margin * (_OVERSHOOT + fit.tail * margin)) + overload


def full_bus_wait(
    service: Service, cell: Cell, headway: Floats, unevenness: Floats | float = 0.0
) -> Floats:
    """The average rider's hours of waiting for later buses, over all of a zone's queues.

    `unevenness` is the variance of headways that fills buses unequally, over the squared mean.
    """
    places, queues, share, rest = boarding_queues(service, cell)
    riders, buses = cell.trips / cell.zones * headway, cell.hours / headway

    def missed(load: Floats) -> Floats:
        return buses_missed(load, places, buses, 1 + load * unevenness)

    total = queues * share * missed(share * riders)
    if rest.any():
        total = total + rest * missed(np.maximum(rest, 1e-9) * riders)
    return headway * total


class FullBuses(Service):
    """Adds the wait for a later bus to any service."""

    def waiting_time(self, cell: Cell, headway: Floats) -> Floats:
        return super().waiting_time(cell, headway) + full_bus_wait(self, cell, headway)
