"""For a small town, each region's whole day tabulated for every combination of sizes and zones."""

import math
from collections.abc import Callable

import numpy as np

from ....framework.support.arrays import Floats, Ints
from ...costs.layout import Layout
from .totals import Totals

MAX_DAY_TABLE_BYTES = 64_000_000
_MAX_REGIONS = 32  # The matrix that finds a design's entries grows as the square of the regions.
_CHUNK = 8_192  # entries at a time

DayCosts = Callable[[Ints, Ints], tuple[Floats, Ints]]
"""From the vehicles picked and the fleet services' rows, to costs (parts, ...) and buses (fleets,
periods, ...)."""


class DayTable:
    """Evaluation becomes two look-ups per region. Its costs equal the cell tables' exactly.

    It is filled by combination of sizes, so a search that stays near a few pays only for those.
    """

    def __init__(self, layout: Layout, days: DayCosts, parts: int) -> None:
        self._layout = layout
        self._days = days
        fleets, sizes = layout.fleets, layout.fleets.vehicle_counts
        self._rows = rows = layout.option_rows[:, np.newaxis]
        self._picked = fleets.larger_first(np.indices(sizes).reshape(len(sizes), -1, 1))
        self._prices = fleets.prices(self._picked[..., 0])
        self._is_filled, self.is_whole = np.zeros(math.prod(sizes), bool), False
        most = max(int(costs.offers.buses.max()) for costs in layout.costs) * layout.regions
        shape = self.entries(layout), len(fleets) * layout.periods
        self._cost = np.empty((parts, shape[0]))
        self._buses = np.empty(shape, np.int16 if most < 2**15 else np.int32)

        # A design's entry for each region is linear in its variables, so one product finds all.
        places = np.zeros((layout.regions + 1, len(layout.lower)))
        places[:, : len(fleets)] = math.prod(sizes) // np.cumprod(sizes)
        places[:-1] *= rows.shape[-1]
        for region, variables in enumerate(layout.region_variables):
            places[region, variables] = layout.option_strides[:, region]
        self._places = places
        self._origin = (np.append(layout.first_option, 0) - places @ layout.lower)[:, np.newaxis]

    @staticmethod
    def entries(layout: Layout) -> int:
        return math.prod(layout.fleets.vehicle_counts) * int(layout.option_counts.sum())

    @classmethod
    def fits(cls, layout: Layout) -> bool:
        is_small = layout.regions <= _MAX_REGIONS
        entry_bytes = 8 + 4 * len(layout.fleets) * layout.periods
        return cls.entries(layout) * entry_bytes <= MAX_DAY_TABLE_BYTES and is_small

    def fill(self, combinations: Ints | None = None) -> None:
        """Fill the entries of these combinations of sizes, or by default of all that are left."""
        if combinations is None:
            combinations, self.is_whole = np.flatnonzero(~self._is_filled), True
        options = self._rows.shape[-1]
        step = max(_CHUNK // options, 1)
        for start in range(0, len(combinations), step):
            some = combinations[start : start + step]
            cost, buses = self._days(self._picked[:, some], self._rows)
            self._cost.reshape(len(cost), -1, options)[:, some] = cost
            by_sizes = self._buses.reshape(-1, options, *buses.shape[:2])
            by_sizes[some] = buses.transpose(2, 3, 0, 1)
        self._is_filled[combinations] = True

    def totals(self, X: Ints, most_to_fill: int = 0) -> Totals | None:
        """Each row's totals; None if that needs over `most_to_fill` new combinations of sizes."""
        found = (self._places @ X.T.astype(float) + self._origin).astype(np.intp)
        entries, sizes = found[:-1], found[-1]
        if not self.is_whole and not (is_filled := self._is_filled[sizes]).all():
            if len(missing := np.unique(sizes[~is_filled])) > most_to_fill:
                return None
            self.fill(missing)
        buses = np.add.reduce(self._buses.take(entries, axis=0), dtype=self._buses.dtype)
        use = buses.T.copy().reshape(len(self._prices), -1, len(X))
        costs = [np.add.reduce(part.take(entries)) for part in self._cost]
        return Totals.of(costs, self._prices.take(sizes, axis=1), use)
