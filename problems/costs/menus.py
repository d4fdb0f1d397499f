"""A service's ways as the proofs take them: a `Menu` for each vehicle."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from ...framework.exact.structure import Menu
from ...framework.support.arrays import Floats, Ints
from ..fleets.vehicles import stock_of
from ..plans.caps import caps_in
from ..scenario.scenario import Scenario
from ..scenario.schema import Vehicle
from .closed_forms import ClosedForms
from .service_costs import ServiceCosts
from .tables import CHUNK
from .way_lists import WayList
from .ways import weighted

_MOST_KEPT = 15_000_000  # ways, in all the menus that one service remembers
_MOST_SHARED = 400_000  # ways, in a table whose menus are all made at once
_LONG_MENU = 12_000  # periods times rows
_CHUNK = 12_000  # periods times rows at a time, so that temporaries stay in the processor's cache


class Menus(ABC):
    """One service's menus, in which riders' costs count `weight` times and the agency's once.

    A `vehicle` is a position in the table's list of them.
    """

    are_quick = False
    """Whether `part` and `cheapest` can do without the whole menu."""

    def __init__(self, costs: ServiceCosts, weight: float) -> None:
        self._costs, self._table, self._weight = costs, costs.table, weight
        self._scenario = costs.table.costing.scenario
        self._caps = caps_in(self._scenario)
        self.are_long = self._table.shape[0] * self._table.rows > _LONG_MENU
        """Whether it pays to list them only in parts."""

    @abstractmethod
    def whole(self, vehicle: int) -> Menu:
        """The ways that can be optimal in each period and row."""

    def part(self, vehicle: int, rows: Ints) -> Menu:
        """The menu of just these rows, which ascend."""
        return self.whole(vehicle).of_rows(rows)

    def cheapest(self, vehicle: int, shares: Floats) -> Floats:
        """(periods, rows): the least cost, if each period pays its share of a bus's price."""
        return self.whole(vehicle).cheapest(shares)

    def _priced(self, vehicle: int, menu: Menu) -> Menu:
        return priced(menu, self._scenario, self._table.costing.vehicles[vehicle])


class OfferMenus(Menus):
    """Under a dispatch rule, each cell has just the one way that the fleet offers."""

    def whole(self, vehicle: int) -> Menu:
        offers, rows = self._costs.offers, self._table.rows
        own = np.s_[:, vehicle * rows : (vehicle + 1) * rows]
        cost, buses, way = (
            offers.cost[own].ravel(),
            offers.buses[own].ravel(),
            offers.way[own].ravel(),
        )
        menu = Menu(0.0, np.ones((self._table.shape[0], rows), int), cost, buses, labels=way)
        if self._caps or self._weight != 1:
            operating = offers.operating[own].ravel()
            menu = replace(menu, cost=weighted(self._weight, cost, operating), outlay=operating)
        if self._caps.net_budget < math.inf:
            menu = replace(menu, income=offers.revenue[own].ravel())
        return self._priced(vehicle, menu)


class FreeMenus(Menus):
    """Without a rule, a cell may run in any way. Only those that can be optimal are listed."""

    def __init__(self, costs: ServiceCosts, weight: float) -> None:
        super().__init__(costs, weight)
        self._kept: dict[int, Menu] = {}

    def whole(self, vehicle: int) -> Menu:
        if vehicle not in self._kept:
            while sum(len(menu.cost) for menu in self._kept.values()) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
            caps, is_limited = self._caps, self._table.costing.vehicles[vehicle].available
            is_capped = bool(is_limited or caps._replace(stocks=()))
            self._kept[vehicle] = self._menu(vehicle, self._useful_ways(vehicle, is_capped))
        return self._kept[vehicle]

    @abstractmethod
    def useful_range(self, vehicle: int) -> tuple[Ints, Ints]:
        """(periods, rows): the number of the first way, and of the last that caps may call for."""

    @abstractmethod
    def _useful_ways(self, vehicle: int, is_capped: bool) -> WayList:
        """By period and then row."""

    def _menu(self, vehicle: int, listed: WayList) -> Menu:
        ways, counts = listed.ways, listed.counts.reshape(self._table.shape[0], -1)
        menu = Menu(0.0, counts, ways.weighted(self._weight), ways.buses, labels=ways.number)
        if self._caps:
            menu = replace(menu, outlay=ways.operating)
        if self._caps.net_budget < math.inf:
            menu = replace(menu, income=ways.revenue)
        return self._priced(vehicle, menu)


class ListedMenus(FreeMenus):
    """The general path: all of a cell's ways are costed, and those that others beat are dropped."""

    def useful_range(self, vehicle: int) -> tuple[Ints, Ints]:
        firsts, lasts = [], []
        for listed in self._costs.lists.of(vehicle, self._weight):
            useful = listed.useful_under_caps(self._weight)
            firsts.append(listed.ways.number[listed.starts])
            lasts.append(useful.ways.number[useful.starts + useful.counts - 1])
        shape = self._table.shape[0], -1
        return np.concatenate(firsts).reshape(shape), np.concatenate(lasts).reshape(shape)

    def _useful_ways(self, vehicle: int, is_capped: bool) -> WayList:
        weight, price = self._weight, self._table.costing.vehicles[vehicle].cost_per_day
        return WayList.joined(
            listed.useful_under_caps(weight) if is_capped else listed.worth_buying(weight, price)
            for listed in self._costs.lists.of(vehicle, weight)
        )


class ConvexMenus(FreeMenus):
    """The fast path: closed forms give the few numbers of buses that can be optimal."""

    are_quick = True

    def whole(self, vehicle: int) -> Menu:
        return shared[vehicle] if (shared := self._shared()) else super().whole(vehicle)

    def part(self, vehicle: int, rows: Ints) -> Menu:
        forms = ClosedForms(self._table, [vehicle], self._weight, rows)
        return self._menu(vehicle, forms.ways(*forms.useful_range(is_capped=False)))

    def cheapest(self, vehicle: int, shares: Floats) -> Floats:
        if shared := self._shared():
            return shared[vehicle].cheapest(shares)
        rows, at_once = self._table.rows, max(_CHUNK // len(shares), 1)
        parts = np.array_split(np.arange(rows), math.ceil(rows / at_once))
        forms = (ClosedForms(self._table, [vehicle], self._weight, some) for some in parts)
        return np.hstack([each.cheapest(shares)[0] for each in forms])

    def useful_range(self, vehicle: int) -> tuple[Ints, Ints]:
        fewest, most = ClosedForms(self._table, [vehicle], self._weight).useful_range(True)
        return fewest[0], most[0]

    def _useful_ways(self, vehicle: int, is_capped: bool) -> WayList:
        forms = ClosedForms(self._table, [vehicle], self._weight)
        return forms.ways(*forms.useful_range(is_capped))

    def _shared(self) -> list[Menu]:
        """A small table's menu for every vehicle, which operations share; none for a large one.

        One pass over all vehicles is far quicker than a pass for each, when the menus are short.
        """
        table, costs = self._table, self._costs
        if self._weight != 1 or self._caps or math.prod(table.shape) > CHUNK:
            return []
        if costs.shared_menus is None:
            forms = ClosedForms(table, range(table.shape[1]), self._weight)
            fewest, most = forms.useful_range(is_capped=False)
            is_short = (most - fewest + 1).sum() <= _MOST_SHARED
            by_vehicle = forms.ways(fewest, most).split(table.shape[1]) if is_short else []
            costs.shared_menus = [self._menu(*numbered) for numbered in enumerate(by_vehicle)]
        return costs.shared_menus


def free_menus(costs: ServiceCosts, weight: float) -> FreeMenus:
    """The menus for a dispatch that has no rule."""
    return (ConvexMenus if costs.has_closed_forms(weight) else ListedMenus)(costs, weight)


def priced(menu: Menu, scenario: Scenario, vehicle: Vehicle) -> Menu:
    """The menu for a fleet of this vehicle. A budget pays for all of its price."""
    price = vehicle.cost_per_day
    return replace(menu, price=price, price_outlay=price, stock=stock_of(scenario, vehicle))
