"""Route deviation: this project's extension, not the paper's. README.md derives the costs."""

from numpy.typing import NDArray
from pydantic import Field

from mixbus.problems import OPERATIONS, SERVICES, Cell, Conventional, Operation


@SERVICES.register("deviation")
class Deviation(Conventional):
    """Fixed routes that leave the line to serve a share of riders at the door."""

    door_share: float = Field(default=0.2, ge=0, le=1, description="riders served at the door (p)")
    passengers_per_stop: float = Field(default=1.2, gt=0, description="riders at one door (u)")

    def round_trip_time(self, cell: Cell, headway: NDArray) -> NDArray:
        return super().round_trip_time(cell, headway) + self._detours(cell, headway)

    def riding_time(self, cell: Cell, headway: NDArray) -> NDArray:
        split = self.directional_split
        sat_through = (split**2 + (1 - split) ** 2) / 2 * self._detours(cell, headway)
        own_detour = self.door_share * cell.route_spacing / 4 / cell.speed
        return super().riding_time(cell, headway) + sat_through + own_detour

    def access_time(self, cell: Cell, headway: NDArray) -> NDArray:
        return (1 - self.door_share) * super().access_time(cell, headway)

    def _detours(self, cell: Cell, headway: NDArray) -> NDArray:
        """Hours of detours in one round trip."""
        doors = self.door_share * cell.zone_area * cell.demand * headway / self.passengers_per_stop
        return doors * cell.route_spacing / 2 / cell.speed


@OPERATIONS.register("SFD")
class SingleFleetDeviation(Operation):
    """Route deviation, with one bus size."""

    fleets = ("deviation",)


@OPERATIONS.register("MFD")
class MixedFleetDeviation(Operation):
    """Fixed routes, route deviation or door to door, with a bus size for each."""

    fleets = ("conventional", "deviation", "flexible")
