"""How a service's times depend on its door-to-door tour, so that a real tour can take its place."""

from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from ...framework.support.arrays import Floats
from .base import Service, with_formulas
from .cell import Cell
from .flexible import Flexible


class TourTimes(NamedTuple):
    """A bus's round trip and a rider's ride, each as hours without a tour plus a multiple of it."""

    round_trip: Floats
    round_trip_per_tour_hour: Floats
    riding: Floats
    riding_per_tour_hour: Floats

    def hours_ridden(self, riders: Floats, round_trips: Floats) -> Floats:
        """The riders' hours on board, given the sum of the round trips of each one's bus."""
        tours = (round_trips - riders * self.round_trip) / self.round_trip_per_tour_hour
        return riders * self.riding + tours * self.riding_per_tour_hour


def tour_times(service: Service, cell: Cell, headway: Floats) -> TourTimes:
    """The straight lines through the service's times with no tour, and with one of an hour."""
    without, with_one = (
        with_formulas(service, _tour_hours=lambda cell, headway, hours=hours: hours)
        for hours in (0.0, 1.0)
    )
    round_trip, riding = without.round_trip_time(cell, headway), without.riding_time(cell, headway)
    return TourTimes(
        round_trip,
        with_one.round_trip_time(cell, headway) - round_trip,
        riding,
        with_one.riding_time(cell, headway) - riding,
    )


def drives_tours(service: Service) -> bool:
    """Whether its round trip includes `Flexible`'s tour. A subclass may add to it, or drop it."""
    if not isinstance(service, Flexible):
        return False
    if type(service).round_trip_time is Flexible.round_trip_time:
        return True
    one = np.ones(1)
    ones: dict[str, Any] = {field.name: one for field in fields(Cell)}
    ones["find_attribute"] = lambda name, default: one
    any_cell = Cell(**ones)
    with np.errstate(all="ignore"):
        return bool(np.any(tour_times(service, any_cell, one).round_trip_per_tour_hour > 0))
