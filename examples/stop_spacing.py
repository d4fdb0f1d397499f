"""Fixed routes whose stop spacing is chosen for each region, with time lost at each stop.

It scales the whole trip, non-stop legs included, so it overstates what fewer stops save.

mixbus solve base -o SFC-stops --dispatch joint --plugin examples/stop_spacing.py
"""

import numpy as np
from pydantic import Field

from mixbus.problems import OPERATIONS, SERVICES, Cell, Conventional, Length, Operation


@SERVICES.register("stopping")
class Stopping(Conventional):
    """Fixed routes, where fewer stops mean quicker buses and longer walks."""

    choices = {"stop_spacing": (0.4, 0.5, 0.6, 0.7, 0.8)}  # noqa: RUF012

    seconds_per_stop: float = Field(default=20, ge=0, description="lost at each stop")
    usual_spacing: Length = Field(default=0.2, gt=0, description="that `speed` allows for")

    # A round trip still does not depend on the headway, so these closed forms still hold.
    has_one_minimum = True
    best_headway = Conventional.best_headway
    headway_for = Conventional.headway_for

    def round_trip_time(self, cell: Cell, headway: np.ndarray) -> np.ndarray:
        return super().round_trip_time(cell, headway) * self.time_factor(cell)

    def riding_time(self, cell: Cell, headway: np.ndarray) -> np.ndarray:
        return super().riding_time(cell, headway) * self.time_factor(cell)

    def time_factor(self, cell: Cell) -> np.ndarray:
        extra_stops_an_hour = cell.speed * (1 / self.stop_spacing - 1 / self.usual_spacing)
        return 1 + extra_stops_an_hour * self.seconds_per_stop / 3600


@OPERATIONS.register("SFC-stops")
class ChosenStops(Operation):
    """Fixed routes with one bus size, and a stop spacing for each region."""

    fleets = ("stopping",)
