"""Door-to-door tours: Eqs. 6-10."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from ...framework.support.arrays import Bools, Floats
from ..scenario.schema import Positive, Region
from ..scenario.units import Area, Speed
from .base import SERVICES, Service
from .cell import Cell

FEW_STOPS = "Tours average fewer than two stops; the tour formula assumes many."


@SERVICES.register("flexible")
class Flexible(Service):
    """Door-to-door tours of compact zones; nobody walks.

    Args:
        **data: A value for any of its parameters. `Scenario.service(name)` gives a town's own.

    Raises:
        ValueError: If a parameter is unknown or out of range.
    """

    door_to_door: ClassVar[bool] = True
    has_one_minimum: ClassVar[bool | None] = True

    speed: Speed = Field(default=25.0, gt=0, description="local speed, stops included (V)")
    express_ratio: Positive = Field(default=2.0, description="non-stop over local speed (y, z)")
    passengers_per_stop: Positive = Field(default=1.2, description="riders who share a stop (u)")
    tour_constant: Positive = Field(default=1.15, description="phi; only in model=paper's tours")
    min_zone_area: Area = Field(default=1.0, gt=0, description="the smallest zone considered")

    def max_zones(self, region: Region) -> float:
        return region.length * region.width / self.min_zone_area

    def capacity_headway(self, cell: Cell) -> Floats:
        """Eq. 7."""
        return cell.seats * self.load_factor / (cell.zone_area * cell.demand)

    def round_trip_time(self, cell: Cell, headway: Floats) -> Floats:
        return self.express_time(cell) + self._tour_hours(cell, headway)

    def riding_time(self, cell: Cell, headway: Floats) -> Floats:
        return self.round_trip_time(cell, headway) / 2

    def cautions(self, cell: Cell, headway: Floats) -> dict[str, Bools]:
        stops = cell.zone_area * cell.demand * headway / self.passengers_per_stop
        return {FEW_STOPS: stops < 2}

    def best_headway(self, cell: Cell, longest: Floats) -> Floats:
        """Eq. 8. In x = sqrt(h), Eq. 6 has the slope (w x^4 + r x^3 - t x - e) / x^3.

        That numerator is convex, so Newton's method descends to its root from any point above.
        """
        rate = self._tour_rate(cell)
        per_bus_hour = cell.bus_hour_cost * cell.zones
        w = cell.value_of_waiting * cell.trips
        r = cell.value_of_riding * cell.trips * rate / 2
        t, e = per_bus_hour * rate, 2 * per_bus_hour * self.express_time(cell)
        above_root = np.maximum(np.sqrt(np.sqrt(2 * e / w)), np.cbrt(2 * t / w))
        x = np.minimum(np.sqrt(longest), above_root)
        for _ in range(100):
            square = x * x
            excess = np.maximum(((w * x + r) * square - t) * x - e, 0)
            step = excess / np.maximum((4 * w * x + 3 * r) * square - t, 1e-300)
            x = x - step
            if (step <= 1e-8 * x).all():  # the error after a step is about its square
                break
        return np.minimum(longest, x * x)

    def headway_for(self, cell: Cell, buses: Floats) -> Floats:
        """Eq. 9, a quadratic in sqrt(h)."""
        per_zone, rate = buses / cell.zones, self._tour_rate(cell)
        root = np.sqrt(rate**2 + 4 * per_zone * self.express_time(cell))
        return ((rate + root) / (2 * per_zone)) ** 2

    def express_time(self, cell: Cell) -> Floats:
        """D_f / V."""
        return (cell.length + cell.width + 2 * cell.line_haul) / (self.express_ratio * cell.speed)

    def _tour_hours(self, cell: Cell, headway: Floats) -> Floats:
        """The paper's tour. The stochastic model and the simulation put real ones in its place."""
        return self._tour_rate(cell) * np.sqrt(headway)

    def _tour_rate(self, cell: Cell) -> Floats:
        """A tour's hours, divided by the root of the headway: phi A sqrt(Q / u) / V."""
        stops_per_area_hour = cell.demand / self.passengers_per_stop
        return self.tour_constant * cell.zone_area * np.sqrt(stops_per_area_hour) / cell.speed
