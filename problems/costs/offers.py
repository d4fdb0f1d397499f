"""The one way that a fleet offers a dispatch rule in each cell, tabulated."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from ...framework.support.arrays import Floats, Ints
from .costing import for_the_period
from .tables import CostTable
from .way_lists import WayLists
from .ways import WayCosts


class OfferTable(ABC):
    """Arrays of (periods, vehicles x rows), each made when it is first used."""

    def __init__(self, table: CostTable) -> None:
        self.table = table

    @property
    @abstractmethod
    def way(self) -> Ints:
        """The number of the way that is offered."""

    @property
    @abstractmethod
    def buses(self) -> Ints:
        """Its whole number of buses."""

    @property
    @abstractmethod
    def cost(self) -> Floats:
        """Its whole period's cost, without capital."""

    @property
    @abstractmethod
    def operating(self) -> Floats:
        """The part of `cost` that the agency pays."""

    @property
    @abstractmethod
    def revenue(self) -> Floats:
        """Its fares."""


class RoundedOffers(OfferTable):
    """The paper's rule: the ideal number of buses, rounded down unless they would be too few."""

    @property
    def way(self) -> Ints:
        return self.buses

    @property
    def buses(self) -> Ints:
        return self._buses_and_cost[0]

    @property
    def cost(self) -> Floats:
        return self._buses_and_cost[1]

    @property
    def operating(self) -> Floats:
        return self._operating

    @property
    def revenue(self) -> Floats:
        return self._revenue

    @cached_property
    def _buses_and_cost(self) -> tuple[Ints, Floats]:
        buses, cost = np.empty(self.table.shape, np.int32), np.empty(self.table.shape)
        for part, costing, cell, period, region in self.table.chunks():
            with np.errstate(all="ignore"):  # require_sane names the cause
                needed = costing.whole_buses(cell)[0]
                cost[part] = costing.served(costing.period_costs(cell, needed)[0], period, region)
            needed = costing.served(needed, period, region)
            costing.require_sane(needed, cost[part], region)
            buses[part] = needed
        return buses.reshape(len(buses), -1), cost.reshape(len(cost), -1)

    @cached_property
    def _operating(self) -> Floats:
        operating, buses = np.empty(self.table.shape), self.buses.reshape(self.table.shape)
        for part, costing, cell, _, _ in self.table.chunks():
            running = np.maximum(buses[part], 1.0)
            operating[part] = costing.period_costs(cell, running)[1] * (buses[part] > 0)
        return operating.reshape(len(operating), -1)

    @cached_property
    def _revenue(self) -> Floats:
        costing, (region, _) = self.table.costing, self.table.row_labels
        fares = for_the_period(costing.demand_curve.fare * costing.scenario.trips[:, region], 1.0)
        return np.tile(fares, self.table.shape[1])


class CheapestOffers(OfferTable):
    """The way with the lowest hourly cost, for cells to which the paper's rule does not apply."""

    def __init__(self, table: CostTable, lists: WayLists) -> None:
        super().__init__(table)
        self._lists = lists

    @property
    def way(self) -> Ints:
        return self._cheapest.number

    @property
    def buses(self) -> Ints:
        return self._cheapest.buses

    @property
    def cost(self) -> Floats:
        return self._cheapest.total

    @property
    def operating(self) -> Floats:
        return self._cheapest.operating

    @property
    def revenue(self) -> Floats:
        return self._cheapest.revenue

    @cached_property
    def _cheapest(self) -> WayCosts:
        periods, vehicles, rows = self.table.shape
        parts = [
            listed.ways.take(listed.least(listed.ways.total))
            for vehicle in range(vehicles)
            for listed in self._lists.of(vehicle, 1.0)
        ]
        by_vehicle = np.arange(vehicles * periods * rows).reshape(vehicles, periods, rows)
        return WayCosts.joined(parts).take(np.hstack(list(by_vehicle)))
