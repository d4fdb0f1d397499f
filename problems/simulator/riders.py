"""The riders of one cell, queueing by zone and direction, for many days at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints, expand


class Waiting(NamedTuple):
    """Riders who are still there when a period ends. Each array has an entry for each."""

    day: Ints
    zone: Ints
    queue: Ints
    arrival: Floats
    """In hours from that end, and so negative."""
    was_left_behind: Bools
    cell: Ints
    """A number for the cell in which they came."""

    def take(self, which: Bools | Ints) -> "Waiting":
        return Waiting._make(each[which] for each in self)


NOBODY = Waiting._make(np.zeros(0, kind) for kind in (int, int, int, float, bool, int))


class Queues:
    """Riders come at random during the period, behind any `earlier` ones, and board in order.

    Each queue of each zone and day gets its own time offset. All arrivals then fit in one sorted
    array, and a single binary search finds who is waiting in every queue.

    Args:
        hours: The period's length.
        rates: Riders an hour in one zone, for each of its queues.
        zones: How many zones.
        days: How many days.
        earlier: Those who were waiting when it began.
        rng: Draws the arrivals.
    """

    def __init__(
        self,
        hours: float,
        rates: Sequence[float],
        zones: int,
        days: int,
        earlier: Waiting,
        rng: np.random.Generator,
    ) -> None:
        self._hours, self._shape = hours, (zones, days, len(rates))
        riders = rng.poisson(np.multiply(rates, hours), self._shape)
        self.arrived: Ints = riders.sum(axis=(0, 2))
        """On each day, during the period."""
        spacing = 2 * hours - earlier.arrival.min(initial=0)
        self._origin = spacing * np.arange(riders.size, dtype=float).reshape(self._shape)
        times = np.repeat(self._origin.ravel(), riders.ravel()) + hours * rng.random(riders.sum())
        queue = np.ravel_multi_index((earlier.zone, earlier.day, earlier.queue), self._shape)
        order = np.lexsort((earlier.arrival, queue))
        self.earlier, queue = earlier.take(order), queue[order]
        self._arrivals = np.sort(
            np.append(times, self._origin.ravel()[queue] + self.earlier.arrival)
        )

        def by_queue(those: Ints) -> Ints:
            return np.bincount(those, minlength=riders.size).reshape(self._shape)

        self._sizes = riders + by_queue(queue)
        self._ends = self._sizes.cumsum().reshape(self._shape)
        self._boarded = self._ends - self._sizes  # these and the next are positions in `_arrivals`
        self._seen = self._boarded + by_queue(queue[self.earlier.was_left_behind])
        self.earlier_positions = expand(self._boarded.ravel(), by_queue(queue).ravel())[1]
        self.unserved: Ints = self._sizes.sum(axis=(0, 2))
        """On each day, those who have not boarded yet."""
        # Times are kept only for the first of each group that boards together. The last entry
        # takes those of buses that nobody boards.
        self._is_first = np.zeros(len(self._arrivals) + 1, bool)
        self._leaving, self._round_trip = np.zeros((2, len(self._arrivals) + 1))
        self._latest_firsts = np.zeros(0, int)

    def board(self, zone: int, leaves: Floats, places: Ints) -> tuple[Ints, Ints]:
        """Each day's bus takes up to its `places` from each queue: its load, and whom it leaves."""
        origin, boarded, seen = self._origin[zone], self._boarded[zone], self._seen[zone]
        until = origin + np.minimum(leaves, self._hours)[:, np.newaxis]
        here = np.where(places[:, np.newaxis], self._arrivals.searchsorted(until, "right"), seen)
        boarding = np.minimum(here - boarded, places[:, np.newaxis])
        self._latest_firsts = np.where(boarding > 0, boarded, len(self._arrivals))
        self._is_first[self._latest_firsts] = True
        self._leaving[self._latest_firsts] = origin + leaves[:, np.newaxis]
        boarded += boarding
        left_behind = (here - np.maximum(boarded, seen)).sum(axis=1)
        seen[:], load = here, boarding.sum(axis=1)
        self.unserved -= load
        return load, left_behind

    def note_round_trips(self, hours: Floats) -> None:
        """Those of the buses that have just been boarded."""
        self._round_trip[self._latest_firsts] = np.reshape(hours, (-1, 1))

    def outcomes(self) -> tuple[Ints, Bools, Floats, Floats]:
        """For each rider: the day, whether they boarded, their wait and their bus's round trip."""
        position, sizes = np.arange(len(self._arrivals)), self._sizes.ravel()
        first = np.maximum.accumulate(position * self._is_first[:-1])
        day = np.broadcast_to(np.arange(self._shape[1])[:, np.newaxis], self._shape)
        has_boarded = position < np.repeat(self._boarded.ravel(), sizes)
        waits = self._leaving[first] - self._arrivals
        return np.repeat(day.ravel(), sizes), has_boarded, waits, self._round_trip[first]

    def still_waiting(self, cell: int) -> Waiting:
        """Those who have not boarded. The period's own riders get the number `cell`."""
        queue, position = expand(self._boarded.ravel(), (self._ends - self._boarded).ravel())
        zone, day, direction = np.unravel_index(queue, self._shape)
        cells = np.full(len(self._arrivals), cell)
        cells[self.earlier_positions] = self.earlier.cell
        arrival = self._arrivals[position] - self._origin.ravel()[queue] - self._hours
        was_left_behind = position < self._seen.ravel()[queue]
        return Waiting(day, zone, direction, arrival, was_left_behind, cells[position])
