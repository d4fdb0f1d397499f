"""Under joint dispatch, the numbers of buses that a cell may run with one size of bus."""

import numpy as np

from ...framework.proofs.structure import Menu
from ...framework.support.arrays import Floats, Ints, expand, first_minima, segment_starts
from ..scenario.limits import MAX_BUSES
from .tables import CostTable

_CHUNK = 32_768


class JointChoices:
    """Arrays are (periods, rows)."""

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
        if self._costing.service.has_one_minimum:
            fewest, most = self._whole_buses(self._price)[0], self._whole_buses(0.0)[1]
        else:
            fewest, most = self._scanned_minima()
        counts = np.maximum(most - fewest, 0).astype(int) + 1
        entry, buses = expand(fewest.astype(int).ravel(), counts.ravel())
        return Menu(self._price, counts, self._cost(entry, buses), buses)

    def cheapest(self, shares: Floats) -> Floats:
        """The least cost with each period's share of the price, without listing the menu.

        It holds only for a service whose cost has one minimum.
        """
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

    def _cost(self, entry: Ints, buses: Ints) -> Floats:
        """The period's cost with so many buses, at flat positions in (periods, rows)."""
        costing, (period, row) = self._costing, np.divmod(entry, len(self._region))
        cell = costing.cell(period, self._region[row], self._seats, self._zones[row])
        cost = costing.period_cost(cell, np.maximum(buses, 1.0), period) * (buses > 0)
        costing.require_sane(buses.astype(float), cost, self._region[row])
        return cost

    def _scanned_minima(self) -> tuple[Ints, Ints]:
        """The best numbers with the full price and with none, by trying all that could be."""
        costing, period, region = self._costing, self._period, self._region
        with np.errstate(all="ignore"):  # require_sane names the cause
            ends = costing.fewest_buses(self._cell), costing.most_buses(self._cell)
        first, last = (costing.served(end, period, region) for end in ends)
        costing.require_sane(first, last, region)
        counts = (np.minimum(last, MAX_BUSES) - first + 1).astype(int).ravel()
        minima = np.empty((2, len(counts)), int)
        for chunk in np.split(
            np.arange(len(counts)), segment_starts(counts.cumsum() // _CHUNK)[1:]
        ):
            owner, buses = expand(first.astype(int).ravel()[chunk], counts[chunk])
            cost, starts = self._cost(chunk[owner], buses), segment_starts(owner)
            for found, charged in zip(minima, (cost + self._price * buses, cost), strict=True):
                found[chunk] = buses[first_minima(charged, starts, owner)]
        return minima[0].reshape(first.shape), minima[1].reshape(first.shape)

    def _whole_buses(self, charge: Floats | float) -> list[Floats]:
        """The allowed numbers on either side of the ideal one, if a bus is charged this much."""
        costing, period, region = self._costing, self._period, self._region
        with np.errstate(all="ignore"):  # require_sane names the cause
            whole = costing.whole_buses(self._cell, charge / costing.scenario.hours[period])
        sides = [costing.served(buses, period, region) for buses in whole]
        costing.require_sane(sides[1], sides[1], region)
        return sides
