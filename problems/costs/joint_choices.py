"""Under joint dispatch, the numbers of buses that a cell may run with one size of bus."""

import numpy as np

from ...framework.proofs.structure import Menu
from ...framework.support.arrays import Floats, expand
from .tables import CostTable


class JointChoices:
    """Arrays are (periods, rows). A cell's cost falls and then rises with its buses."""

    def __init__(self, table: CostTable, level: int) -> None:
        self._costing = costing = table.costing
        self._region, self._zones = table.row_labels
        self._price, self._seats = float(costing.prices[level]), costing.sizes[level : level + 1]
        self._period = np.arange(table.shape[0])[:, np.newaxis]
        self._cell = costing.cell(self._period, self._region, self._seats, self._zones)

    def menu(self) -> Menu:
        """Each number that can be optimal.

        More than minimise the cell's own cost only add capital. Fewer than minimise that cost
        plus the full price of its buses save less capital than they add to the cost.
        """
        costing = self._costing
        fewest, most = self._whole_buses(self._price)[0], self._whole_buses(0.0)[1]
        counts = np.maximum(most - fewest, 0).astype(int) + 1
        entry, buses = expand(fewest.astype(int).ravel(), counts.ravel())
        period, row = np.divmod(entry, len(self._region))
        cell = costing.cell(period, self._region[row], self._seats, self._zones[row])
        cost = costing.period_cost(cell, np.maximum(buses, 1.0), period) * (buses > 0)
        costing.require_sane(buses.astype(float), cost, self._region[row])
        return Menu(self._price, counts, cost, buses)

    def cheapest(self, shares: Floats) -> Floats:
        """The least cost with each period's share of the price, without listing the menu."""
        charge = shares[:, np.newaxis] * self._price
        below, above = (
            (
                self._costing.period_cost(self._cell, np.maximum(buses, 1), self._period)
                + charge * buses
            )
            * (buses > 0)
            for buses in self._whole_buses(charge)
        )
        return np.minimum(below, above)

    def _whole_buses(self, charge: Floats | float) -> list[Floats]:
        """The allowed numbers on either side of the ideal one, if a bus is charged this much."""
        costing, period, region = self._costing, self._period, self._region
        with np.errstate(all="ignore"):  # require_sane names the cause
            whole = costing.whole_buses(self._cell, charge / costing.scenario.hours[period])
        sides = [costing.served(buses, period, region) for buses in whole]
        costing.require_sane(sides[1], sides[1], region)
        return sides
