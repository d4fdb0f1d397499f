"""For a small town, each region's whole day tabulated for every combination of sizes and zones."""

import math
from collections.abc import Callable

import numpy as np

from ...framework.support.arrays import Floats, Ints
from ..costs.layout import Layout
from .totals import Totals

MAX_DAY_TABLE_BYTES = 64_000_000
_CHUNK = 8_192

Days = Callable[[Ints, Ints], tuple[Floats, Ints]]
"""From levels and rows, each (fleets, ...): costs (parts, ...), buses (fleets, periods, ...)."""


class DayTable:
    """Evaluation becomes two look-ups per region. Its costs equal the cell tables' exactly."""

    def __init__(self, layout: Layout, days: Days) -> None:
        self._layout, sizes = layout, [table.shape[1] for table in layout.tables]
        rows = layout.option_rows[:, np.newaxis]
        levels = np.indices(sizes).reshape(len(sizes), -1, 1)
        ordered = layout.larger_first(levels.copy())
        parts = [
            days(chunk, rows)
            for chunk in np.array_split(
                ordered, min(-(-self.entries(layout) // _CHUNK), levels.shape[1]), axis=1
            )
        ]
        self._cost = np.hstack([cost.reshape(len(cost), -1) for cost, _ in parts])
        buses = np.concatenate([np.moveaxis(buses, (0, 1), (-2, -1)) for _, buses in parts])
        fits = int(buses.max()) * layout.regions < 2**15
        self._buses = buses.reshape(self._cost.shape[1], -1).astype(
            np.int16 if fits else np.int32, "C"
        )
        self._prices = layout.prices(ordered[..., 0])

        # A design's entry for each region is linear in its variables, so one product finds all.
        places = np.zeros((layout.regions + 1, len(layout.lower)))
        places[:, : layout.fleets] = math.prod(sizes) // np.cumprod(sizes)
        places[:-1] *= rows.shape[-1]
        for region, variables in enumerate(layout.region_variables):
            places[region, variables] = layout.option_strides[:, region]
        self._places = places
        self._origin = (np.append(layout.first_option, 0) - places @ layout.lower)[:, np.newaxis]

    @staticmethod
    def entries(layout: Layout) -> int:
        return math.prod(table.shape[1] for table in layout.tables) * int(
            layout.option_counts.sum()
        )

    @classmethod
    def fits(cls, layout: Layout) -> bool:
        entry_bytes = 8 + 4 * layout.fleets * layout.tables[0].shape[0]
        return cls.entries(layout) * entry_bytes <= MAX_DAY_TABLE_BYTES and layout.regions <= 32

    def totals(self, X: Ints) -> Totals:
        found = (self._places @ X.T.astype(float) + self._origin).astype(np.intp)
        entries, sizes = found[:-1], found[-1]
        buses = np.add.reduce(self._buses.take(entries, axis=0), dtype=self._buses.dtype)
        use = buses.T.copy().reshape(len(self._prices), -1, len(X))
        costs = [np.add.reduce(part.take(entries)) for part in self._cost]
        return Totals.of(costs, self._prices.take(sizes, axis=1), use)
