"""Looking up any way of any cell, for vectors that choose the ways themselves."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...framework.support.arrays import Floats, Ints, expand
from ..scenario.limits import MAX_WAYS_KEPT, MAX_WEIGHT
from .service_costs import ServiceCosts
from .tables import CHUNK, Entries
from .way_lists import WayList
from .ways import WayCosts

_MOST_TABULATED = 5_000_000  # ways


class DirectTable(ABC):
    """The services' cost tables side by side. An entry's *key* is period x `columns` + column."""

    def __init__(self, services: Sequence[ServiceCosts]) -> None:
        self._services, self._tables = services, [costs.table for costs in services]
        widths = [table.shape[1] * table.rows for table in self._tables]
        self.first_column = np.cumsum([0, *widths[:-1]])
        self.columns = sum(widths)

    @abstractmethod
    def numbers(self, keys: Ints, asked: Ints) -> Ints:
        """Those of the ways that run. One that is not allowed gives way to the next that is."""

    @abstractmethod
    def costs(self, keys: Ints, asked: Ints, parts: int) -> tuple[Ints, list[Floats]]:
        """Those ways' buses; and the first `parts` of their total, operating cost and revenue."""


class BusCountTable(DirectTable):
    """For plain ways, where any number of buses from the fewest up is allowed.

    Args:
        services: The costs of each.
        most: (periods, regions): the most buses that a cell is given, unless it needs more.
    """

    def __init__(self, services: Sequence[ServiceCosts], most: Ints) -> None:
        super().__init__(services)
        self._most = most

    def numbers(self, keys: Ints, asked: Ints) -> Ints:
        return np.maximum(self._fewest.take(keys), asked)

    def costs(self, keys: Ints, asked: Ints, parts: int) -> tuple[Ints, list[Floats]]:
        buses = self.numbers(keys, asked)
        if self._tabulated is None:
            computed = self._computed(keys.ravel(), buses.ravel())
            return buses, [*computed[:parts].reshape(parts, *keys.shape)]
        origin, costs = self._tabulated
        positions = origin.take(keys) + buses
        return buses, [part.take(positions) for part in costs[:parts]]

    @cached_property
    def _fewest(self) -> Ints:
        """By key, the fewest buses that carry the load; none in a cell without demand."""
        by_table = []
        for table in self._tables:
            fewest = np.empty(table.shape, np.int32)
            for part, costing, cell, period, region in table.chunks():
                with np.errstate(all="ignore"):  # require_sane names the cause
                    needed = costing.served(costing.fewest_buses(cell), period, region)
                costing.require_sane(needed, needed, region)
                fewest[part] = needed
            by_table.append(fewest.reshape(len(fewest), -1))
        return np.hstack(by_table).ravel()

    @cached_property
    def _tabulated(self) -> tuple[Ints, Floats] | None:
        """Offsets and costs, to be read as `costs[:, offset[key] + buses]`; None if too large."""
        regions = np.hstack([np.tile(t.row_labels[0], t.shape[1]) for t in self._tables])
        counts = np.maximum(self._most[:, regions].ravel() - self._fewest, 0) + 1
        if counts.sum() > _MOST_TABULATED:
            return None
        keys, buses = expand(self._fewest, counts)
        parts = [
            self._computed(keys[start : start + CHUNK], buses[start : start + CHUNK])
            for start in range(0, len(keys), CHUNK)
        ]
        return np.cumsum(counts) - counts - self._fewest, np.hstack(parts)

    def _computed(self, keys: Ints, buses: Ints) -> Floats:
        costs = np.zeros((3, len(keys)))
        period, column = np.divmod(keys, self.columns)
        for table, first in zip(self._tables, self.first_column, strict=True):
            vehicle, row = np.divmod(column - first, table.rows)
            own = np.flatnonzero((vehicle >= 0) & (vehicle < table.shape[1]) & (buses > 0))
            if len(own):
                ways = table.way_costs(Entries(period, vehicle, row).take(own), buses[own])
                costs[:, own] = ways.total, ways.operating, ways.revenue
        return costs


class WayListTable(DirectTable):
    """For ways of any kind, whose lists it holds whole. Past a list's end, its last way runs."""

    def numbers(self, keys: Ints, asked: Ints) -> Ints:
        return self._sorted[0].number.take(self._positions(keys, asked))

    def costs(self, keys: Ints, asked: Ints, parts: int) -> tuple[Ints, list[Floats]]:
        ways, positions = self._sorted[0], self._positions(keys, asked)
        costs = (ways.total, ways.operating, ways.revenue)[:parts]
        return ways.buses.take(positions), [part.take(positions) for part in costs]

    def _positions(self, keys: Ints, asked: Ints) -> Ints:
        _, order, last = self._sorted
        return np.minimum(order.searchsorted(_in_order(keys, asked)), last.take(keys))

    @cached_property
    def _sorted(self) -> tuple[WayCosts, Ints, Ints]:
        """All the ways, by key and number; what sorts them; and each key's last position."""
        lists, keys = [], []
        for costs, first in zip(self._services, self.first_column, strict=True):
            table = costs.table
            costs.lists.require_within(MAX_WAYS_KEPT, MAX_WEIGHT)
            for vehicle in range(table.shape[1]):
                lists.append(listed := WayList.joined(costs.lists.of(vehicle, MAX_WEIGHT)))
                period, _, row = table.entries_of(vehicle).take(listed.entry)
                keys.append(period * self.columns + first + vehicle * table.rows + row)
        ways, key = WayList.joined(lists).ways, np.concatenate(keys)
        order = np.argsort(key, kind="stable")
        return ways.take(order), _in_order(key, ways.number)[order], np.bincount(key).cumsum() - 1


def _in_order(keys: Ints, numbers: Ints) -> Ints:
    """One integer that sorts by key, and then by number."""
    return (keys.astype(np.int64) << 24) + numbers


def direct_table(services: Sequence[ServiceCosts], most: Ints) -> DirectTable:
    """The quickest that suits the services. `most` has the upper bounds (periods, regions)."""
    if all(costs.table.costing.has_plain_ways for costs in services):
        return BusCountTable(services, most)
    return WayListTable(services)
