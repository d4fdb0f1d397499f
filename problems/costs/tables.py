"""A cell's cost depends only on service, region, period, vehicle and zones: tabulate it once."""

from collections.abc import Callable, Iterator
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from ...framework.support.arrays import Floats, Ints, expand
from ..scenario.scenario import Scenario
from ..services import Cell, Service
from .costing import Costing

Formula = Callable[[Service, Cell], Floats]

CHUNK = 32_768  # entries at a time; their temporaries stay in the processor's cache


class CostTable:
    """Arrays of shape (periods, vehicles x rows), where a row is one region with one zone count.

    Nothing large is allocated until an array is first used.
    """

    def __init__(self, costing: Costing) -> None:
        self.costing = costing
        self.rows = int(costing.max_zones.sum())
        self.first_row: Ints = np.cumsum(costing.max_zones) - costing.max_zones
        self.shape = (len(costing.scenario.periods), len(costing.vehicles), self.rows)
        self._by_formula: dict[Formula, Floats] = {}

    @property
    def buses(self) -> Ints:
        """Buses by the paper's rounding rule."""
        return self._buses_and_cost[0]

    @property
    def cost(self) -> Floats:
        """The whole period's cost with those buses."""
        return self._buses_and_cost[1]

    @cached_property
    def has_one_minimum(self) -> bool:
        """Whether each cell's cost has one minimum in its buses, whatever the price of a bus."""
        if (claimed := self.costing.service.has_one_minimum) is not None:
            return claimed
        return all(self.costing.is_convex(cell) for _, cell, _, _ in self.chunks())

    @cached_property
    def row_labels(self) -> tuple[Ints, Ints]:
        """The region and the zone count of each row."""
        return expand(np.ones_like(self.first_row), self.costing.max_zones)

    @cached_property
    def operating(self) -> Floats:
        """The part of `cost` that runs the buses."""
        table, buses = np.empty(self.shape), self.buses.reshape(self.shape)
        for part, cell, period, _ in self.chunks():
            running = np.maximum(buses[part], 1.0)
            table[part] = self.costing.period_costs(cell, running, period)[1] * (buses[part] > 0)
        return table.reshape(len(table), -1)

    @cached_property
    def fewest(self) -> Ints:
        """The fewest buses that keep within the headway limits."""
        table = np.empty(self.shape, np.int32)
        for part, cell, period, region in self.chunks():
            with np.errstate(all="ignore"):  # require_sane names the cause
                needed = self.costing.served(self.costing.fewest_buses(cell), period, region)
            self.costing.require_sane(needed, needed, region)
            table[part] = needed
        return table.reshape(len(table), -1)

    def costs_with(self, period: Ints, level: Ints, row: Ints, buses: Ints) -> Floats:
        """(2, entries): `cost` and `operating` with any buses, at entries given as flat arrays."""
        costing, (region, zones) = self.costing, self.row_labels
        cell = costing.cell(period, region[row], level, zones[row])
        costs = np.array(costing.period_costs(cell, np.maximum(buses, 1.0), period)) * (buses > 0)
        costing.require_sane(buses.astype(float), costs[0], region[row])
        return costs

    def of(self, formula: Formula) -> Floats:
        """The table of a formula's values. Each formula is tabulated once."""
        if formula not in self._by_formula:
            table = np.empty(self.shape)
            for part, cell, _, _ in self.chunks():
                table[part] = formula(self.costing.service, cell)
            self._by_formula[formula] = table.reshape(len(table), -1)
        return self._by_formula[formula]

    @cached_property
    def _buses_and_cost(self) -> tuple[Ints, Floats]:
        costing = self.costing
        buses, cost = np.empty(self.shape, np.int32), np.empty(self.shape)
        for part, cell, period, region in self.chunks():
            with np.errstate(all="ignore"):  # require_sane names the cause
                needed = costing.whole_buses(cell)[0]
                cost[part] = costing.served(
                    costing.period_costs(cell, needed, period)[0], period, region
                )
            needed = costing.served(needed, period, region)
            costing.require_sane(needed, cost[part], region)
            buses[part] = needed
        return buses.reshape(len(buses), -1), cost.reshape(len(cost), -1)

    def chunks(self) -> Iterator[tuple[tuple[slice, slice, slice], Cell, Ints, Ints]]:
        """The table in chunks, each as its slices, its cells, their periods and their regions."""
        periods, sizes, rows = self.shape
        region, zones = self.row_labels
        level = np.arange(sizes)[:, np.newaxis]
        row_step = min(rows, max(CHUNK // sizes, 1))
        period_step = max(CHUNK // (sizes * row_step), 1)
        for first_period in range(0, periods, period_step):
            some_periods = slice(first_period, first_period + period_step)
            period = np.arange(periods)[some_periods, np.newaxis, np.newaxis]
            for first_row in range(0, rows, row_step):
                some = slice(first_row, first_row + row_step)
                where = region[np.newaxis, np.newaxis, some]
                cell = self.costing.cell(period, where, level, zones[some])
                yield (some_periods, slice(None), some), cell, period, where


_in_use: WeakValueDictionary[tuple[Scenario, str], CostTable] = WeakValueDictionary()


def cost_table(scenario: Scenario, service: str) -> CostTable:
    """The table, shared among the operations that are using it."""
    table = _in_use.get((scenario, service))
    if table is None:
        table = _in_use[scenario, service] = CostTable(Costing(scenario, service))
    return table
