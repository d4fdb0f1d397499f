"""A cell's cost with any number of buses, for vectors that choose that number themselves."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...framework.support.arrays import Floats, Ints, expand
from .tables import CHUNK, CostTable

_MOST_TABULATED = 5_000_000  # entries


class BusTable:
    """The services' cost tables side by side. A *key* is period x `columns` + column.

    Args:
        tables: One for each service.
        most: (periods, regions): the most buses that a cell is given, unless it needs more.
    """

    def __init__(self, tables: Sequence[CostTable], most: Ints) -> None:
        self._tables, self._most = tables, most
        widths = [table.shape[1] * table.rows for table in tables]
        self.first_column = np.cumsum([0, *widths[:-1]])
        self.columns = sum(widths)

    @cached_property
    def fewest(self) -> Ints:
        """By key, the fewest buses that carry the load; none in a cell without demand."""
        return np.hstack([table.fewest for table in self._tables]).ravel()

    def costs(self, keys: Ints, buses: Ints, with_operating: bool) -> list[Floats]:
        """Each period's whole cost and, if asked, the part of it that runs the buses."""
        if self._tabulated is None:
            return [*self._computed(keys.ravel(), buses.ravel()).reshape(2, *keys.shape)]
        origin, costs = self._tabulated
        entries = origin.take(keys) + buses
        return [part.take(entries) for part in costs[: 1 + with_operating]]

    @cached_property
    def _tabulated(self) -> tuple[Ints, Floats] | None:
        """Offsets and costs, to be read as `costs[:, offset[key] + buses]`; None if too large."""
        regions = np.hstack([np.tile(t.row_labels[0], t.shape[1]) for t in self._tables])
        counts = np.maximum(self._most[:, regions].ravel() - self.fewest, 0) + 1
        if counts.sum() > _MOST_TABULATED:
            return None
        keys, buses = expand(self.fewest, counts)
        parts = [
            self._computed(keys[start : start + CHUNK], buses[start : start + CHUNK])
            for start in range(0, len(keys), CHUNK)
        ]
        return np.cumsum(counts) - counts - self.fewest, np.hstack(parts)

    def _computed(self, keys: Ints, buses: Ints) -> Floats:
        costs = np.zeros((2, len(keys)))
        period, column = np.divmod(keys, self.columns)
        for table, first in zip(self._tables, self.first_column, strict=True):
            level, row = np.divmod(column - first, table.rows)
            its = np.flatnonzero((level >= 0) & (level < table.shape[1]) & (buses > 0))
            if len(its):
                costs[:, its] = table.costs_with(period[its], level[its], row[its], buses[its])
        return costs
