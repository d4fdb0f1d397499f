"""Fixed routes: Eqs. 1-5."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from ...framework.support.arrays import Bools, Floats
from ..scenario.schema import Positive, Region
from ..scenario.units import Length
from .base import SERVICES, Service
from .cell import Cell


@SERVICES.register("conventional")
class Conventional(Service):
    """Fixed routes along parallel strips; riders walk to stops.

    Args:
        **data: A value for any of its parameters. `Scenario.service(name)` gives a town's own.

    Raises:
        ValueError: If a parameter is unknown or out of range.
    """

    has_one_minimum: ClassVar[bool | None] = True

    express_ratio: Positive = Field(default=1.8, description="non-stop over local speed (y, z)")
    stop_spacing: Length = Field(default=0.2, ge=0, description="between stops (d)")
    directional_split: float = Field(
        default=1.0, gt=0, le=1, description="share of trips in the busier direction (f)"
    )
    min_route_spacing: Length = Field(default=0.5, gt=0, description="closest that routes may lie")

    def max_zones(self, region: Region) -> float:
        return region.width / self.min_route_spacing

    def capacity_headway(self, cell: Cell) -> Floats:
        """Eq. 2."""
        riders_per_hour = cell.zone_area * cell.demand * self.directional_split
        return cell.seats * self.load_factor / riders_per_hour

    def round_trip_time(self, cell: Cell, headway: Floats) -> Floats:
        """D / V."""
        express = (2 * cell.line_haul + cell.width) / self.express_ratio
        return (express + 2 * cell.length) / cell.speed

    def riding_time(self, cell: Cell, headway: Floats) -> Floats:
        """M / V."""
        express = (cell.line_haul + cell.width / 2) / self.express_ratio
        return (express + cell.length / 2) / cell.speed

    def access_time(self, cell: Cell, headway: Floats) -> Floats:
        """(r + d) / 4 V_x."""
        return (cell.route_spacing + self.stop_spacing) / (4 * cell.walking_speed)

    def cautions(self, cell: Cell, headway: Floats) -> dict[str, Bools]:
        wrong_way = "directional_split is below 0.5, so buses are sized for the quieter direction."
        return {wrong_way: np.array(self.directional_split < 0.5)}

    def best_headway(self, cell: Cell, longest: Floats) -> Floats:
        """Eqs. 3 and 4."""
        operating = cell.bus_hour_cost * cell.zones * self.round_trip_time(cell, longest)
        return np.minimum(longest, np.sqrt(2 * operating / (cell.value_of_waiting * cell.trips)))

    def headway_for(self, cell: Cell, buses: Floats) -> Floats:
        return cell.zones * self.round_trip_time(cell, np.ones(())) / buses
