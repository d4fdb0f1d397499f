"""A service for mixbus, and an operation that uses it. Load them with --plugin."""

from numpy.typing import NDArray
from pydantic import Field

from mixbus.problems import OPERATIONS, SERVICES, Cell, Length, Operation, Region, Service


@SERVICES.register("my-service")
class MyService(Service):
    """A shuttle between the terminal and one stop in the middle of each zone."""

    door_to_door = True  # zones are areas, not strips

    # Fields are the keys of the [my-service] table in a scenario file, and open to --set.
    # A Length, Area or Speed has its default in miles, and is converted for metric scenarios.
    layover_minutes: float = Field(default=2.0, ge=0, description="rest after each round trip")
    min_stop_spacing: Length = Field(default=0.7, gt=0, description="closest that stops may lie")

    def max_zones(self, region: Region) -> float:
        return region.length * region.width / self.min_stop_spacing**2

    # A cell's fields are numpy arrays, so use numpy's functions. Times are in hours.
    def capacity_headway(self, cell: Cell) -> NDArray:
        return cell.seats * self.load_factor / (cell.zone_area * cell.demand)

    def round_trip_time(self, cell: Cell, headway: NDArray) -> NDArray:
        return 2 * self.riding_time(cell, headway) + self.layover_minutes / 60

    def riding_time(self, cell: Cell, headway: NDArray) -> NDArray:
        return (cell.line_haul + (cell.length + cell.width) / 2) / cell.speed

    def access_time(self, cell: Cell, headway: NDArray) -> NDArray:
        return cell.zone_area**0.5 / 2 / cell.walking_speed


@OPERATIONS.register("my-shuttles")
class MyShuttles(Operation):
    """Shuttles of one size, everywhere."""

    # With ("my-service", "flexible"), each cell gets shuttles only if they beat door to door.
    fleets = ("my-service",)
