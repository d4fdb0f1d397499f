"""A service's ways as the proofs take them: a `Menu` for each vehicle."""

import math
from abc import ABC, abstractmethod
from weakref import WeakKeyDictionary

import numpy as np

from ...framework.exact.structure import Menu
from ...framework.support.arrays import Floats, Ints
from ..plans.caps import caps_in
from ..scenario.schema import Vehicle
from .joint_choices import JointChoices, vehicle_menu, weighted
from .tables import CHUNK, CostTable

_MOST_KEPT = 15_000_000  # ways, in all the menus that one service remembers
_MOST_SHARED = 400_000  # ways, in a table whose menus are all made at once
_CHUNK = 12_000  # periods times rows at a time, so that temporaries stay in the processor's cache


class Menus(ABC):
    """One service's menus, in which riders' costs count `weight` times and the agency's once.

    A `vehicle` is a position in the table's list of them.
    """

    are_quick = False
    """Whether `part` and `cheapest` can do without the whole menu."""

    def __init__(self, table: CostTable, weight: float) -> None:
        self._table, self._weight = table, weight
        self._caps = caps_in(table.costing.scenario)

    @abstractmethod
    def whole(self, vehicle: int) -> Menu:
        """The ways that can be optimal in each period and row."""

    def part(self, vehicle: int, rows: Ints) -> Menu:
        """The menu of just these rows, which ascend. It is asked for only if they `are_quick`."""
        raise NotImplementedError

    def cheapest(self, vehicle: int, shares: Floats) -> Floats:
        """(periods, rows): the least cost, if each period pays its share of a bus's price."""
        return self.whole(vehicle).cheapest(shares)


class NoMenus(Menus):
    """For a vehicle of a shared fleet, in a service that it may not run."""

    def __init__(self, table: CostTable, vehicle: Vehicle) -> None:
        self._table, self._vehicle = table, vehicle

    def whole(self, vehicle: int) -> Menu:
        return self.part(vehicle, np.arange(self._table.rows))

    def part(self, vehicle: int, rows: Ints) -> Menu:
        counts, scenario = (
            np.zeros((self._table.shape[0], len(rows)), int),
            self._table.costing.scenario,
        )
        return vehicle_menu(scenario, self._vehicle, counts, np.empty(0), np.empty(0, int))


class OfferMenus(Menus):
    """Under a dispatch rule, each cell has just the one way that the fleet offers."""

    def whole(self, vehicle: int) -> Menu:
        table = self._table
        columns = slice(vehicle * table.rows, (vehicle + 1) * table.rows)
        cost, buses = table.cost[:, columns], table.buses[:, columns]
        of_vehicle = (
            table.costing.scenario,
            table.costing.vehicles[vehicle],
            np.ones(cost.shape, int),
        )
        if not self._caps and self._weight == 1:
            return vehicle_menu(*of_vehicle, cost.ravel(), buses.ravel())
        operating = table.operating[:, columns]
        cost = weighted(self._weight, cost, operating)
        return vehicle_menu(*of_vehicle, cost.ravel(), buses.ravel(), operating.ravel())


class FreeMenus(Menus):
    """Without a rule, a cell may run any number of buses."""

    def __init__(self, table: CostTable, weight: float) -> None:
        super().__init__(table, weight)
        self._kept: dict[int, Menu] = {}
        self.are_quick = table.has_one_minimum

    def whole(self, vehicle: int) -> Menu:
        if shared := self._shared():
            return shared[vehicle]
        if vehicle not in self._kept:
            while sum(len(menu.cost) for menu in self._kept.values()) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
            is_capped = min(self._caps.budget, self._caps.peak) < math.inf
            is_limited = bool(self._table.costing.vehicles[vehicle].available)
            choices = JointChoices(self._table, [vehicle], self._weight)
            [self._kept[vehicle]] = choices.menus(is_capped or is_limited)
        return self._kept[vehicle]

    def part(self, vehicle: int, rows: Ints) -> Menu:
        return JointChoices(self._table, [vehicle], self._weight, rows).menus()[0]

    def cheapest(self, vehicle: int, shares: Floats) -> Floats:
        if not self.are_quick or self._shared():
            return super().cheapest(vehicle, shares)
        table = self._table
        parts = np.array_split(
            np.arange(table.rows), -(-table.rows // max(_CHUNK // len(shares), 1))
        )
        choices = (JointChoices(table, [vehicle], self._weight, rows) for rows in parts)
        return np.hstack([each.cheapest(shares)[0] for each in choices])

    def _shared(self) -> list[Menu]:
        table = self._table
        if self._weight != 1 or self._caps:
            return []
        if table not in _shared_menus:
            is_small = math.prod(table.shape) <= CHUNK
            choices = is_small and JointChoices(table, range(table.shape[1]))
            _shared_menus[table] = choices.menus(False, _MOST_SHARED) if choices else []
        return _shared_menus[table]


_shared_menus: WeakKeyDictionary[CostTable, list[Menu]] = WeakKeyDictionary()


def free_menus(table: CostTable, weight: float) -> Menus:
    """The menus for a dispatch that has no rule."""
    return FreeMenus(table, weight)
