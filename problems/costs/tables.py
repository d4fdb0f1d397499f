"""A cell's cost depends only on its service, vehicle, zones and choices: these are its entries."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints, expand
from ..scenario.scenario import Scenario
from ..services import Cell, Service
from .costing import Costing, Place
from .ways import WayCosts, Ways

Formula = Callable[[Service, Cell], Floats]

CHUNK = 32_768  # entries at a time; their temporaries stay in the processor's cache


class Entries(NamedTuple):
    """Some entries of a table, as flat arrays."""

    period: Ints
    vehicle: Ints
    row: Ints

    def take(self, positions: Ints | slice) -> "Entries":
        return Entries(*(column[positions] for column in self))


class Chunk(NamedTuple):
    """A part of a table, whose arrays broadcast to (periods, vehicles, rows)."""

    part: tuple[slice, slice, slice]
    costing: Costing
    cell: Cell
    period: Ints
    region: Ints


class CostTable:
    """One service in every cell: an entry for each period, vehicle and row.

    A *variant* is the service with a value for each of its choices. A *row* is one variant in one
    region with one zone count, and they come in that order. A tabulated array has the shape
    (periods, vehicles x rows).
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
        present = np.flatnonzero(np.bincount(variant))
        return [(self.variants[at], np.flatnonzero(variant == at)) for at in present]

    def has_demand(self, entries: Entries) -> Bools:
        return self.costing.scenario.demand[entries.period, self.row_labels[0][entries.row]] > 0

    def entries_of(self, vehicle: int) -> Entries:
        """All of one vehicle's, by period and then row."""
        period, row = np.divmod(np.arange(self.shape[0] * self.rows), self.rows)
        return Entries(period, np.full(len(row), vehicle), row)

    def place(self, entries: Entries) -> Place:
        region, zones = (labels[entries.row] for labels in self.row_labels)
        return Place(entries.period, region, entries.vehicle, zones)

    def way_costs(self, entries: Entries, numbers: Ints) -> WayCosts:
        """The costs of the way that has each entry's number. Allowed ones must be sane."""
        costs, region = self.unchecked_way_costs(entries, numbers), self.row_labels[0][entries.row]
        total = np.where(costs.is_allowed, costs.total, 0)
        self.costing.require_sane(costs.buses * costs.is_allowed, total, region)
        return costs

    def unchecked_way_costs(self, entries: Entries, numbers: Ints) -> WayCosts:
        """As `way_costs`, for ways so extreme that the formulas may fail.

        There may be several `numbers` for each entry, along a first axis.
        """
        variants = self.by_variant(entries.row)
        with np.errstate(all="ignore"):  # require_sane names the cause
            parts = [
                Ways(costing, self.place(entries.take(own)), numbers[..., own]).period_costs()
                for costing, own in variants
            ]
        if len(parts) == 1:
            return parts[0]
        found = WayCosts._make(np.empty(numbers.shape, column.dtype) for column in parts[0])
        for (_, own), part in zip(variants, parts, strict=True):
            for whole, column in zip(found, part, strict=True):
                whole[..., own] = column
        return found

    def of(self, formula: Formula) -> Floats:
        """The table of a formula's values. Each formula is tabulated once."""
        if formula not in self._by_formula:
            table = np.empty(self.shape)
            for chunk in self.chunks():
                table[chunk.part] = formula(chunk.costing.service, chunk.cell)
            self._by_formula[formula] = table.reshape(len(table), -1)
        return self._by_formula[formula]

    def chunks(self) -> Iterator[Chunk]:
        """The whole table, in chunks that each have one variant."""
        (periods, vehicles, _), rows = self.shape, self.variant_rows
        region, zones = self.row_labels
        vehicle = np.arange(vehicles)[:, np.newaxis]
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
            cell = costing.cell(period, where, vehicle, zones[some])
            yield Chunk((some_periods, slice(None), some), costing, cell, period, where)
