"""mixbus solve examples/gilroy.csv -o vans-and-taxis --dispatch joint --plugin examples/taxi.py"""

from numpy.typing import NDArray

from mixbus.problems import OPERATIONS, SERVICES, Cell, Contract, Operation


@SERVICES.register("taxi")
class Taxi(Contract):
    def price_per_trip(self, cell: Cell) -> NDArray:
        distance = cell.line_haul + (cell.length + cell.width) / 2
        return 3 + 2 * distance / cell.units_per_mile

    def riding_time(self, cell: Cell, headway: NDArray) -> NDArray:
        return (cell.line_haul + (cell.length + cell.width) / 2) / cell.speed

    def waiting_time(self, cell: Cell, headway: NDArray) -> float:
        return 10 / 60


@OPERATIONS.register("vans-and-taxis")
class VansAndTaxis(Operation):
    fleets = ("flexible", "taxi")
