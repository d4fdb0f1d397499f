"""A cell's cost depends only on its service, vehicle, zones and choices: tabulate it once."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from ...framework.support.arrays import Floats, Ints, expand
from ..scenario.scenario import Scenario
from ..services import Cell, Service
from .costing import Costing

Formula = Callable[[Service, Cell], Floats]

CHUNK = 32_768  # entries at a time; their temporaries stay in the processor's cache


class Chunk(NamedTuple):
    """A part of a table, whose arrays broadcast to (periods, vehicles, rows)."""

    part: tuple[slice, slice, slice]
    costing: Costing
    cell: Cell
    period: Ints
    region: Ints


class CostTable:
    """A service's arrays of shape (periods, vehicles x rows), each allocated when first used.

    A *variant* is the service with a value for each of its choices. A *row* is one variant in one
    region with one zone count, and they come in that order.
    """

    def __init__(self, scenario: Scenario, name: str) -> None:
        self.choices = choices = scenario.choices(name)
        self.variants = [
            Costing(scenario, name, dict(zip(choices, values, strict=True)))
            for values in product(*choices.values())
        ]
        self.costing = self.variants[0]
        """For what all variants share, such as the name and the vehicles."""
        self.max_zones: Ints = np.max([variant.max_zones for variant in self.variants], axis=0)
        self.first_row: Ints = np.cumsum(self.max_zones) - self.max_zones
        self.variant_rows = int(self.max_zones.sum())
        self.rows = len(self.variants) * self.variant_rows
        self.shape = (len(scenario.periods), len(self.costing.vehicles), self.rows)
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
        return all(chunk.costing.is_convex(chunk.cell) for chunk in self.chunks())

    @cached_property
    def row_labels(self) -> tuple[Ints, Ints]:
        """The region and the zone count of each row. A variant never exceeds its own most zones."""
        region, zones = expand(np.ones_like(self.first_row), self.max_zones)
        allowed = [np.minimum(zones, variant.max_zones[region]) for variant in self.variants]
        return np.tile(region, len(self.variants)), np.concatenate(allowed)

    def rows_apart(self, field: str) -> int:
        """How far it is from a row to that with the field's next value."""
        counts = list(map(len, self.choices.values()))
        return self.variant_rows * math.prod(counts[list(self.choices).index(field) + 1 :])

    def by_variant(self, rows: Ints) -> list[tuple[Costing, Ints | slice]]:
        """The variants of these rows, in order, each with the positions of its own among them."""
        if len(self.variants) == 1:
            return [(self.costing, slice(None))]
        variant = rows // self.variant_rows
        return [(self.variants[its], np.flatnonzero(variant == its)) for its in np.unique(variant)]

    @cached_property
    def operating(self) -> Floats:
        """The part of `cost` that runs the buses."""
        table, buses = np.empty(self.shape), self.buses.reshape(self.shape)
        for part, costing, cell, period, _ in self.chunks():
            running = np.maximum(buses[part], 1.0)
            table[part] = costing.period_costs(cell, running, period)[1] * (buses[part] > 0)
        return table.reshape(len(table), -1)

    @cached_property
    def fewest(self) -> Ints:
        """The fewest buses that keep within the headway limits."""
        table = np.empty(self.shape, np.int32)
        for part, costing, cell, period, region in self.chunks():
            with np.errstate(all="ignore"):  # require_sane names the cause
                needed = costing.served(costing.fewest_buses(cell), period, region)
            costing.require_sane(needed, needed, region)
            table[part] = needed
        return table.reshape(len(table), -1)

    def costs_with(self, period: Ints, level: Ints, row: Ints, buses: Ints) -> Floats:
        """(2, entries): `cost` and `operating` with any buses, at entries given as flat arrays."""
        region, zones = (labels[row] for labels in self.row_labels)
        costs = np.empty((2, len(row)))
        for costing, its in self.by_variant(row):
            cell = costing.cell(period[its], region[its], level[its], zones[its])
            costs[:, its] = costing.period_costs(cell, np.maximum(buses[its], 1.0), period[its])
        costs *= buses > 0
        self.costing.require_sane(buses.astype(float), costs[0], region)
        return costs

    def of(self, formula: Formula) -> Floats:
        """The table of a formula's values. Each formula is tabulated once."""
        if formula not in self._by_formula:
            table = np.empty(self.shape)
            for chunk in self.chunks():
                table[chunk.part] = formula(chunk.costing.service, chunk.cell)
            self._by_formula[formula] = table.reshape(len(table), -1)
        return self._by_formula[formula]

    @cached_property
    def _buses_and_cost(self) -> tuple[Ints, Floats]:
        buses, cost = np.empty(self.shape, np.int32), np.empty(self.shape)
        for part, costing, cell, period, region in self.chunks():
            with np.errstate(all="ignore"):  # require_sane names the cause
                needed = costing.whole_buses(cell)[0]
                cost[part] = costing.served(
                    costing.period_costs(cell, needed, period)[0], period, region
                )
            needed = costing.served(needed, period, region)
            costing.require_sane(needed, cost[part], region)
            buses[part] = needed
        return buses.reshape(len(buses), -1), cost.reshape(len(cost), -1)

    def chunks(self) -> Iterator[Chunk]:
        """The whole table, in chunks that each have one variant."""
        (periods, vehicles, _), rows = self.shape, self.variant_rows
        region, zones = self.row_labels
        level = np.arange(vehicles)[:, np.newaxis]
        row_step = min(rows, max(CHUNK // vehicles, 1))
        period_step = max(CHUNK // (vehicles * row_step), 1)
        starts = product(range(0, periods, period_step), range(0, rows, row_step))
        for (first_period, first_row), (variant, costing) in product(
            starts, enumerate(self.variants)
        ):
            some_periods = slice(first_period, first_period + period_step)
            period = np.arange(periods)[some_periods, np.newaxis, np.newaxis]
            some = slice(
                variant * rows + first_row, variant * rows + min(first_row + row_step, rows)
            )
            where = region[np.newaxis, np.newaxis, some]
            cell = costing.cell(period, where, level, zones[some])
            yield Chunk((some_periods, slice(None), some), costing, cell, period, where)


_in_use: WeakValueDictionary[tuple[Scenario, str], CostTable] = WeakValueDictionary()


def cost_table(scenario: Scenario, service: str) -> CostTable:
    """The table, shared among the operations that are using it."""
    table = _in_use.get((scenario, service))
    if table is None:
        table = _in_use[scenario, service] = CostTable(scenario, service)
    return table
