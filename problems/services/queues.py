"""The queues that compete for a bus's places, inferred from a service's capacity headway."""

from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats
from .base import Service
from .cell import Cell
from .conventional import Conventional

_WHOLE = 1e-9


class BoardingQueues(NamedTuple):
    """A zone's riders form `queues` equal queues and one other, each with `places` on a bus.

    A directional split of 0.6 gives one queue with a `share` of 0.6, and a `rest` of 0.4.
    """

    places: Floats
    queues: Floats
    share: Floats
    rest: Floats


def boarding_queues(service: Service, cell: Cell) -> BoardingQueues:
    """A load factor above 1 adds standing places. One below 1 is a margin, and removes no seat."""
    riders = cell.trips / cell.zones * service.capacity_headway(cell)
    seats_each = cell.seats * service.load_factor / riders
    room = cell.seats * max(service.load_factor, 1) / np.maximum(seats_each, 1)
    share = np.minimum(seats_each, 1)
    queues = np.floor(1 / share + _WHOLE)
    if isinstance(service, Conventional) and service.directional_split < 0.5:
        queues = np.ones_like(queues)  # there are two directions, whichever is called the busier
    rest = 1 - queues * share
    return BoardingQueues(
        np.maximum(np.floor(room + _WHOLE), 1), queues, share, rest * (rest > _WHOLE)
    )
