"""Service that is bought by the trip, such as taxis."""

from abc import abstractmethod

import numpy as np

from ...framework.support.arrays import Bools, Floats
from ..scenario.schema import Region
from .base import HourlyCosts
from .cell import Cell
from .flexible import Flexible


class Contract(Flexible):
    """Door-to-door service that the agency buys by the trip. It needs no buses, and takes a cell.

    Subclass it, define `price_per_trip` and `riding_time`, and register it in `SERVICES`. Riders
    neither wait nor walk, unless it defines `waiting_time` or `access_time`. Their `headway` is 0.
    Its speed is the scenario's for `flexible` service, unless it is given its own.

    Args:
        **data: A value for any of its parameters. `Scenario.service(name)` gives a town's own.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> from mixbus.problems import Contract
        >>> class Voucher(Contract):
        ...     def price_per_trip(self, cell):
        ...         return 9
        ...     def riding_time(self, cell, headway):
        ...         return cell.line_haul / cell.speed
    """

    @abstractmethod
    def price_per_trip(self, cell: Cell) -> Floats:
        """What the agency pays for each rider."""

    @abstractmethod
    def riding_time(self, cell: Cell, headway: Floats) -> Floats:
        """The average rider's hours on board."""

    def hourly_costs(self, cell: Cell, headway: Floats) -> HourlyCosts:
        costs = super().hourly_costs(cell, headway)
        return costs._replace(operating=self.price_per_trip(cell) * cell.trips)

    def max_zones(self, region: Region) -> float:
        return 1

    def capacity_headway(self, cell: Cell) -> Floats:
        return np.array(np.inf)

    def round_trip_time(self, cell: Cell, headway: Floats) -> Floats:
        return np.zeros(())

    def buses(self, cell: Cell, headway: Floats) -> Floats:
        return np.zeros(())

    def cautions(self, cell: Cell, headway: Floats) -> dict[str, Bools]:
        return {}
