"""The fast path: where a cell's cost is convex in its buses, formulas give the best numbers."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...framework.support.arrays import Floats, Ints, expand
from ..services import Cell
from .costing import Costing
from .tables import CHUNK, CostTable, Entries
from .way_lists import WayList
from .ways import WayCosts, weighted


def around_ideal(
    costing: Costing, cell: Cell, charge: Floats | float, weight: float
) -> tuple[Floats, Floats]:
    """The allowed numbers of buses on either side of the ideal, if each is charged this much.

    Dividing the cost by the weight on riders' time leaves only the price of a bus-hour changed.
    """
    surcharge = charge / cell.hours + cell.bus_hour_cost * (1 - weight)
    return costing.whole_buses(cell, surcharge / weight)


class ClosedForms:
    """Some of a table's vehicles and rows, where riders' costs count `weight` times.

    Arrays are (vehicles, periods, rows), and any `rows` must ascend. It is right only for a table
    that passes the tests in `convexity`.
    """

    def __init__(
        self, table: CostTable, vehicles: Sequence[int], weight: float, rows: Ints | None = None
    ) -> None:
        self._table, self._vehicles, self._weight = table, np.array(vehicles), weight
        self._costing = costing = table.costing
        self._rows = np.arange(table.rows) if rows is None else rows
        self._region, zones = (labels[self._rows] for labels in table.row_labels)
        self._shape = len(vehicles), table.shape[0], len(self._rows)
        prices = [costing.vehicles[vehicle].cost_per_day for vehicle in vehicles]
        self._price = np.reshape(prices, (-1, 1, 1))
        self._period = np.arange(table.shape[0])[:, np.newaxis]
        vehicle = self._vehicles.reshape(-1, 1, 1)
        self._cells = [
            (variant, variant.cell(self._period, self._region[own], vehicle, zones[own]))
            for variant, own in table.by_variant(self._rows)
        ]

    def useful_range(self, is_capped: bool) -> tuple[Ints, Ints]:
        """The fewest and the most buses that can be optimal.

        The most minimise the cell's own cost, since more only add capital. The fewest minimise
        that cost plus the full price of the buses, since fewer add more cost than they save in
        capital. Only a cap can call for fewer still.
        """
        most = self._whole_buses(0.0)[1]
        if is_capped:
            [fewest] = self._per_cell(lambda costing, cell: [costing.fewest_buses(cell)])
        else:
            fewest = self._whole_buses(self._price)[0]
        return fewest.astype(int), np.maximum(fewest, most).astype(int)

    def ways(self, fewest: Ints, most: Ints) -> WayList:
        """Those with these numbers of buses, by vehicle, period and row."""
        counts = (most - fewest + 1).ravel()
        position, buses = expand(fewest.ravel(), counts)
        parts = []
        for start in range(0, len(buses), CHUNK):
            vehicle, period, row = np.unravel_index(position[start : start + CHUNK], self._shape)
            entries = Entries(period, self._vehicles[vehicle], self._rows[row])
            parts.append(self._table.way_costs(entries, buses[start : start + CHUNK]))
        return WayList(counts, WayCosts.joined(parts))

    def cheapest(self, shares: Floats) -> Floats:
        """Each cell's least cost if its buses pay the period's share of their price."""
        charge = shares[:, np.newaxis] * self._price

        def least(costing: Costing, cell: Cell) -> list[Floats]:
            sides = around_ideal(costing, cell, charge, self._weight)
            charged = (
                weighted(self._weight, *costing.period_costs(cell, buses)) + charge * buses
                for buses in sides
            )
            return [np.minimum(*charged), sides[1]]

        cost, most = self._per_cell(least)
        self._costing.require_sane(most, most, self._region)
        return cost

    def _whole_buses(self, charge: Floats | float) -> list[Floats]:
        sides = self._per_cell(partial(around_ideal, charge=charge, weight=self._weight))
        self._costing.require_sane(sides[1], sides[1], self._region)
        return sides

    def _per_cell(self, compute: Callable[[Costing, Cell], Sequence[Floats]]) -> list[Floats]:
        """The arrays that `compute` gives for each variant, joined; zero without demand."""
        with np.errstate(all="ignore"):  # require_sane names the cause
            by_variant = [
                [
                    np.broadcast_to(values, (*self._shape[:2], len(cell.zones)))
                    for values in compute(costing, cell)
                ]
                for costing, cell in self._cells
            ]
        joined = (
            parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)
            for parts in zip(*by_variant, strict=True)
        )
        return [self._costing.served(values, self._period, self._region) for values in joined]
