"""Under joint dispatch, the numbers of buses that a cell may run with one size of bus."""

import numpy as np

from ...framework.proofs.structure import Menu
from ...framework.support.arrays import Floats, Ints, expand, first_minima, segment_starts
from ..scenario.limits import MAX_BUSES
from .tables import CostTable

_CHUNK = 32_768


def weighted(weight: float, total: Floats, operating: Floats) -> Floats:
    """`total`, with all but its operating part counted `weight` times."""
    return total + (weight - 1) * (total - operating)


class JointChoices:
    """Arrays are (periods, rows). Riders' costs count `weight` times, and the agency's once."""

    def __init__(self, table: CostTable, level: int, weight: float = 1.0) -> None:
        self._table, self._level, self._weight = table, np.array([level]), weight
        self._costing = costing = table.costing
        self._region, zones = table.row_labels
        self._price = float(costing.prices[level])
        self._period = np.arange(table.shape[0])[:, np.newaxis]
        self._cell = costing.cell(self._period, self._region, costing.sizes[self._level], zones)

    def menu(self, capped: bool = False) -> Menu:
        """Each number that can be optimal.

        More than minimise the cell's own cost only add capital. Fewer than minimise that cost
        plus the full price of its buses save less capital than they add to the cost, so only a
        cap can call for them.
        """
        if capped:
            fewest, most = self.widest_range()
        elif self._costing.service.has_one_minimum:
            fewest, most = self._whole_buses(self._price)[0], self._whole_buses(0.0)[1]
        else:
            fewest, most = self._scanned_minima()
        counts = np.maximum(most - fewest, 0).astype(int) + 1
        entry, buses = expand(fewest.astype(int).ravel(), counts.ravel())
        cost, operating = self._costs(entry, buses)
        return Menu(self._price, counts, cost, buses, operating, self._price)

    def widest_range(self) -> tuple[Floats, Floats | Ints]:
        """The fewest buses allowed, and the number that minimises the cell's own cost."""
        one_minimum = self._costing.service.has_one_minimum
        most = self._whole_buses(0.0)[1] if one_minimum else self._scanned_minima()[1]
        fewest = self._costing.fewest_buses(self._cell)
        return self._costing.served(fewest, self._period, self._region), most

    def cheapest(self, shares: Floats) -> Floats:
        """The least cost with each period's share of the price, without listing the menu.

        It holds only for a service whose cost has one minimum.
        """
        charge, sides = shares[:, np.newaxis] * self._price, []
        for buses in self._whole_buses(charge):
            costs = self._costing.period_costs(self._cell, np.maximum(buses, 1), self._period)
            sides.append((weighted(self._weight, *costs) + charge * buses) * (buses > 0))
        return np.minimum(*sides)

    def _costs(self, entry: Ints, buses: Ints) -> tuple[Floats, Floats]:
        """The weighted cost and its operating part, at flat positions in (periods, rows)."""
        period, row = np.divmod(entry, len(self._region))
        total, operating = self._table.costs_with(period, self._level, row, buses)
        return weighted(self._weight, total, operating), operating

    def _scanned_minima(self) -> tuple[Ints, Ints]:
        """The best numbers with the full price and with none, by trying all that could be."""
        costing, period, region = self._costing, self._period, self._region
        with np.errstate(all="ignore"):  # require_sane names the cause
            ends = costing.fewest_buses(self._cell), costing.most_buses(self._cell, self._weight)
        first, last = (costing.served(end, period, region) for end in ends)
        costing.require_sane(first, last, region)
        counts = (np.minimum(last, MAX_BUSES) - first + 1).astype(int).ravel()
        minima = np.empty((2, len(counts)), int)
        for chunk in np.split(
            np.arange(len(counts)), segment_starts(counts.cumsum() // _CHUNK)[1:]
        ):
            owner, buses = expand(first.astype(int).ravel()[chunk], counts[chunk])
            cost, starts = self._costs(chunk[owner], buses)[0], segment_starts(owner)
            for found, charged in zip(minima, (cost + self._price * buses, cost), strict=True):
                found[chunk] = buses[first_minima(charged, starts, owner)]
        return minima[0].reshape(first.shape), minima[1].reshape(first.shape)

    def _whole_buses(self, charge: Floats | float) -> list[Floats]:
        """The allowed numbers on either side of the ideal one, if a bus is charged this much."""
        costing, period, region = self._costing, self._period, self._region
        with np.errstate(all="ignore"):  # require_sane names the cause
            per_hour = self._cell.bus_hour_cost
            surcharge = charge / costing.scenario.hours[period] + per_hour * (1 - self._weight)
            whole = costing.whole_buses(self._cell, surcharge / self._weight)
        sides = [costing.served(buses, period, region) for buses in whole]
        costing.require_sane(sides[1], sides[1], region)
        return sides
