"""A cell's departures in order, for many days at once. Riders board first come, first served."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats, Ints

RoundTrips = Callable[[int, Ints], Floats]
"""From a zone and each day's riders on a bus, to the hours until that bus is free."""


@dataclass(frozen=True)
class Timetable:
    """What a plan fixes in one cell."""

    hours: float
    zones: int
    buses: int
    headway: float
    places: int
    rates: tuple[float, ...]
    """Riders an hour in one zone, for each queue that has places of its own."""


class Days(NamedTuple):
    """What happened. All but `waits` have a number for each day."""

    riders: Ints
    left_behind: Ints
    hours_waited: Floats
    hours_of_round_trip: Floats
    """The round-trip time of each rider's bus, summed over riders."""
    departures: Ints
    """Those due within the period. Only these count towards `hours_late` and `late`."""
    hours_late: Floats
    late: Ints
    waits: Floats
    """Each rider's wait, in hours."""


LATE = 5 / 60
"""A departure counts as late from this many hours."""


def run_days(
    timetable: Timetable, round_trips: RoundTrips, days: int, rng: np.random.Generator
) -> Days:
    """Simulate the days. The cell starts empty, and departures go on until nobody waits."""
    hours = timetable.hours
    zones = timetable.zones
    interval = timetable.headway / timetable.zones
    # Each queue of each zone and day gets its own time offset, `origin`. All arrivals then fit in
    # one sorted array, and a single binary search finds who is waiting in every queue.
    shape = (zones, days, len(timetable.rates))
    riders = rng.poisson(np.multiply(timetable.rates, hours), shape)
    origin = 2 * hours * np.arange(riders.size, dtype=float).reshape(shape)
    arrivals = np.sort(np.repeat(origin.ravel(), riders.ravel()) + hours * rng.random(riders.sum()))
    ends = riders.cumsum().reshape(shape)
    boarded, seen = ends - riders, ends - riders  # positions in `arrivals`

    day, first_due = np.arange(days), interval * rng.random(days)
    free_at, unserved = np.zeros((days, timetable.buses)), len(arrivals)
    taken = np.zeros(len(arrivals) + 1, bool)
    leaving = np.zeros(len(arrivals) + 1)
    left_behind, departures, late = np.zeros((3, days), int)
    on_board, hours_late = np.zeros((2, days))
    first_zone = int(rng.integers(zones))
    for number in count():
        if not unserved and number * interval >= hours:
            break
        zone, due = (first_zone + number) % zones, first_due + number * interval
        bus = free_at.argmin(axis=1)
        leaves = np.maximum(due, free_at[day, bus])
        here = arrivals.searchsorted(
            origin[zone] + np.minimum(leaves, hours)[:, np.newaxis], "right"
        )
        boarding = np.minimum(here - boarded[zone], timetable.places)
        heads = np.where(boarding > 0, boarded[zone], len(arrivals))
        taken[heads] = True
        leaving[heads] = origin[zone] + leaves[:, np.newaxis]
        boarded[zone] += boarding
        left_behind += (here - np.maximum(boarded[zone], seen[zone])).sum(axis=1)
        seen[zone], load = here, boarding.sum(axis=1)
        unserved -= load.sum()
        away = round_trips(zone, load)
        free_at[day, bus] = leaves + away
        on_board += load * away
        is_due = due < hours
        departures += is_due
        hours_late += (leaves - due) * is_due
        late += (leaves - due >= LATE) & is_due

    # Departure times were stored only for the first rider of each group that boarded together.
    head = np.maximum.accumulate(np.arange(len(arrivals)) * taken[:-1])
    waits = leaving[head] - arrivals
    day_of = np.repeat(np.broadcast_to(day[:, np.newaxis], shape).ravel(), riders.ravel())
    waited = np.bincount(day_of, waits, days).astype(float)
    return Days(
        riders.sum(axis=(0, 2)), left_behind, waited, on_board, departures, hours_late, late, waits
    )
