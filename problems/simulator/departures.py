"""A cell's departures in order, for many days at once. Riders board first come, first served."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Floats, Ints
from .riders import NOBODY, Queues, Waiting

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


class Start(NamedTuple):
    """How a period finds its cell. Times are in hours from its beginning."""

    free_at: Floats
    """(days, buses). It is changed in place, as the buses go out."""
    first_due: Floats
    first_zone: int
    waiting: Waiting


class Stretch(NamedTuple):
    """What happened in one stretch of the day."""

    days: Days
    """Its times are those of its own riders whom it picked up."""
    earlier: Waiting
    """The riders of earlier periods whom it picked up, with their `waits` and `round_trips`."""
    waits: Floats
    round_trips: Floats
    waiting: Waiting
    """Those whom it leaves to the next."""


def run_days(
    timetable: Timetable, round_trips: RoundTrips, days: int, rng: np.random.Generator
) -> Days:
    """Simulate the days. The cell starts empty, and departures go on until nobody waits."""
    return run_stretch(timetable, round_trips, days, rng).days


def run_stretch(
    timetable: Timetable,
    round_trips: RoundTrips,
    days: int,
    rng: np.random.Generator,
    start: Start | None = None,
    hands_over_as: int | None = None,
) -> Stretch:
    """As `run_days`, but from any `start`.

    Given its own number as `hands_over_as`, the cell stops when the period ends, and leaves
    those who still wait to the next.
    """
    hours, zones = timetable.hours, timetable.zones
    interval, day, goes_on = timetable.headway / zones, np.arange(days), hands_over_as is None
    queues = Queues(hours, timetable.rates, zones, days, start.waiting if start else NOBODY, rng)
    free_at, first_due, first_zone, _ = start or Start(
        np.zeros((days, timetable.buses)),
        interval * rng.random(days),
        int(rng.integers(zones)),
        NOBODY,
    )
    left_behind, departures, late = np.zeros((3, days), int)
    hours_late = np.zeros(days)
    for number in count():
        zone, due = (first_zone + number) % zones, first_due + number * interval
        bus = free_at.argmin(axis=1)
        leaves = np.maximum(np.maximum(due, 0), free_at[day, bus])
        is_due = (due if goes_on else leaves) < hours  # a later one is left to the next period
        runs = is_due | (goes_on & (queues.unserved > 0))
        if not runs.any():
            break
        load, passed_over = queues.board(zone, leaves, timetable.places * runs)
        queues.note_round_trips(away := round_trips(zone, load))
        free_at[day[runs], bus[runs]] = (leaves + away)[runs]
        left_behind += passed_over
        departures += is_due
        hours_late += (leaves - due) * is_due
        late += (leaves - due >= LATE) & is_due

    day_of, has_boarded, waits, away = queues.outcomes()
    taken_on = has_boarded[queues.earlier_positions]
    earlier, own = queues.earlier_positions[taken_on], has_boarded
    own[earlier] = False
    waited, on_board = (
        np.bincount(day_of, each * own, days).astype(float) for each in (waits, away)
    )
    return Stretch(
        Days(
            queues.arrived, left_behind, waited, on_board, departures, hours_late, late, waits[own]
        ),
        queues.earlier.take(taken_on),
        waits[earlier],
        away[earlier],
        NOBODY if hands_over_as is None else queues.still_waiting(hands_over_as),
    )
