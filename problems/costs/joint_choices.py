"""Under joint dispatch, the numbers of buses that a cell may run with each vehicle."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...framework.exact.structure import Menu
from ...framework.support.arrays import Floats, Ints, expand, first_minima, segment_starts
from ..fleets.vehicles import stock_of
from ..scenario.limits import MAX_BUSES
from ..scenario.scenario import Scenario
from ..scenario.schema import Vehicle
from ..services import Cell
from .costing import Costing
from .tables import CHUNK, CostTable


def weighted(weight: float, total: Floats, operating: Floats) -> Floats:
    """`total`, with all but its operating part counted `weight` times."""
    return total + (weight - 1) * (total - operating)


def vehicle_menu(
    scenario: Scenario,
    vehicle: Vehicle,
    counts: Ints,
    cost: Floats,
    buses: Ints,
    operating: Floats | None = None,
) -> Menu:
    """These allocations of a vehicle. A budget pays for `operating`, and for the whole price."""
    price, outlay = vehicle.cost_per_day, np.empty(0) if operating is None else operating
    return Menu(
        price, counts, cost, buses, outlay, price, stock_of(scenario, vehicle), labels=buses
    )


class JointChoices:
    """Arrays are (levels, periods, rows). Riders' costs count `weight` times, the agency's once.

    Any `rows` must ascend.
    """

    def __init__(
        self, table: CostTable, levels: Sequence[int], weight: float = 1.0, rows: Ints | None = None
    ) -> None:
        self._table = table
        self._levels = np.array(levels)
        self._weight = weight
        self._costing = costing = table.costing
        self._rows = np.arange(table.rows) if rows is None else rows
        self._region, zones = (labels[self._rows] for labels in table.row_labels)
        self._shape = len(levels), table.shape[0], len(self._rows)
        self._price = np.reshape([costing.vehicles[at].cost_per_day for at in levels], (-1, 1, 1))
        self._period = np.arange(table.shape[0])[:, np.newaxis]
        level = self._levels.reshape(-1, 1, 1)
        self._cells = [
            (variant, variant.cell(self._period, self._region[its], level, zones[its]))
            for variant, its in table.by_variant(self._rows)
        ]

    def menus(self, capped: bool = False, room: float = math.inf) -> list[Menu]:
        """For each level, the numbers of buses that can be optimal; nothing if over `room` in all.

        The most is the number that minimises the cell's own cost, since more only add capital.
        The fewest minimises that cost plus the full price of its buses, since fewer add more cost
        than they save in capital. Only a cap can call for fewer still.
        """
        if capped:
            fewest, most = self.widest_range()
        elif self._table.has_one_minimum:
            fewest = self._whole_buses(self._price)[0]
            most = self._whole_buses(0.0)[1]
        else:
            fewest, most = self._scanned_minima()
        counts = np.maximum(most - fewest, 0).astype(int) + 1
        if counts.sum() > room:
            return []
        entry, buses = expand(fewest.astype(int).ravel(), counts.ravel())
        parts = (slice(at, at + CHUNK) for at in range(0, len(entry), CHUNK))
        cost, operating = np.hstack([self._costs(entry[part], buses[part]) for part in parts])
        ends = counts.sum(axis=(1, 2)).cumsum()[:-1]
        columns = zip(*(np.split(each, ends) for each in (cost, buses, operating)), strict=True)
        return [
            vehicle_menu(
                self._costing.scenario, self._costing.vehicles[level], its_counts, *its_columns
            )
            for level, its_counts, its_columns in zip(self._levels, counts, columns, strict=True)
        ]

    def widest_range(self) -> tuple[Floats, Floats | Ints]:
        """The fewest buses allowed, and the number that minimises the cell's own cost."""
        one_minimum = self._table.has_one_minimum
        most = self._whole_buses(0.0)[1] if one_minimum else self._scanned_minima()[1]
        return self._per_cell(lambda costing, cell: [costing.fewest_buses(cell)])[0], most

    def cheapest(self, shares: Floats) -> Floats:
        """Each cell's least cost if its buses pay the period's share of their price.

        It builds no menu, and is right only for a service whose cost has one minimum.
        """
        charge = shares[:, np.newaxis] * self._price

        def least(costing: Costing, cell: Cell) -> list[Floats]:
            sides, charged = self._around_ideal(charge, costing, cell), []
            for buses in sides:
                costs = costing.period_costs(cell, buses, self._period)
                charged.append(weighted(self._weight, *costs) + charge * buses)
            return [np.minimum(*charged), sides[1]]

        cost, most = self._per_cell(least)
        self._costing.require_sane(most, most, self._region)
        return cost

    def _costs(self, entry: Ints, buses: Ints) -> Floats:
        """The weighted cost and its operating part, at flat positions in the arrays."""
        level, period, row = np.unravel_index(entry, self._shape)
        total, operating = self._table.costs_with(
            period, self._levels[level], self._rows[row], buses
        )
        return np.array([weighted(self._weight, total, operating), operating])

    def _scanned_minima(self) -> tuple[Ints, Ints]:
        """The best numbers of buses at their full price and at no price, by enumeration."""
        prices = np.broadcast_to(self._price, self._shape).ravel()
        first, last = self._per_cell(
            lambda costing, cell: (
                costing.fewest_buses(cell),
                costing.most_buses(cell, self._weight),
            )
        )
        self._costing.require_sane(first, last, self._region)
        counts = (np.minimum(last, MAX_BUSES) - first + 1).astype(int).ravel()
        minima = np.empty((2, len(counts)), int)
        for chunk in np.split(np.arange(len(counts)), segment_starts(counts.cumsum() // CHUNK)[1:]):
            owner, buses = expand(first.astype(int).ravel()[chunk], counts[chunk])
            cost = self._costs(chunk[owner], buses)[0]
            starts = segment_starts(owner)
            capital = prices[chunk[owner]] * buses
            for found, charged in zip(minima, (cost + capital, cost), strict=True):
                found[chunk] = buses[first_minima(charged, starts, owner)]
        return minima[0].reshape(first.shape), minima[1].reshape(first.shape)

    def _whole_buses(self, charge: Floats | float) -> list[Floats]:
        sides = self._per_cell(partial(self._around_ideal, charge))
        self._costing.require_sane(sides[1], sides[1], self._region)
        return sides

    def _around_ideal(
        self, charge: Floats | float, costing: Costing, cell: Cell
    ) -> Sequence[Floats]:
        """The allowed numbers on either side of the ideal one, if a bus is charged this much."""
        surcharge = charge / cell.hours + cell.bus_hour_cost * (1 - self._weight)
        return costing.whole_buses(cell, surcharge / self._weight)

    def _per_cell(self, compute: Callable[[Costing, Cell], Sequence[Floats]]) -> list[Floats]:
        """The arrays that `compute` gives for each variant, joined; zero without demand."""
        with np.errstate(all="ignore"):  # require_sane names the cause
            parts = [
                [
                    np.broadcast_to(its, (*self._shape[:2], len(cell.zones)))
                    for its in compute(costing, cell)
                ]
                for costing, cell in self._cells
            ]
        joined = (
            its[0] if len(its) == 1 else np.concatenate(its, axis=2)
            for its in zip(*parts, strict=True)
        )
        return [self._costing.served(values, self._period, self._region) for values in joined]
