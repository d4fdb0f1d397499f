"""Quick lower bounds on very many linkings at once, from one choice of duals."""

import time
from collections.abc import Iterator
from functools import reduce

import numpy as np

from ..support.arrays import Floats, Ints, segment_starts
from .caps import Duals
from .steps.allocations import option_costs
from .steps.incumbent import Incumbent
from .structure import BlockStructure, caps_of

_CHUNK_ENTRIES = 65_536
_FEW_SLOTS = 5_000
_SLOW = 0.3  # seconds


class Screen:
    """The first screening tabulates every level, however late it is."""

    def __init__(self, structure: BlockStructure, search: Incumbent) -> None:
        self._structure, self._search, self._has_run = structure, search, False
        self._due = 0.0

    def seconds_for(self, linkings: Ints, duals: Duals) -> float:
        """About how long the first screening will take, judging by one level of each resource."""
        total = 0.0
        for resource, levels in enumerate((linkings.max(axis=0) + 1).tolist()):
            started = time.monotonic()
            self._cheapest(resource, levels // 2, duals)
            total += levels * (time.monotonic() - started)
        return total

    def is_due(self) -> bool:
        """After a slow screening, the other steps get twice its time."""
        return time.monotonic() >= self._due

    def bounds(self, linkings: Ints, duals: Duals) -> Floats:
        """A bound for each linking, which is weaker if time runs out."""
        started = time.monotonic()
        bounds = self._bounds(linkings, duals)
        if (taken := time.monotonic() - started) > _SLOW:
            self._due = started + 3 * taken
        return bounds

    def _bounds(self, linkings: Ints, duals: Duals) -> Floats:
        structure, search = self._structure, self._search
        starts = segment_starts(structure.option_block)
        rows = structure.option_rows
        credit = duals.credit(caps_of(structure))
        # Per resource: (levels, periods, rows), and the same with each block's best row.
        charged, best_row, places = [], [], np.empty_like(linkings)
        for resource in range(len(rows)):
            levels, places[:, resource] = np.unique(linkings[:, resource], return_inverse=True)
            tables = []
            for level in levels.tolist():
                if self._has_run and search.seconds_left <= 0:
                    return np.full(len(linkings), -np.inf)
                tables.append(self._cheapest(resource, level, duals))
            charged.append(np.array(tables))
            best_row.append(_block_minima(charged[-1], rows[resource], structure.option_block))
        # Assigning a large linking's moves costs as much as opening it, with better duals at hand.
        assigns = not self._has_run or structure.periods * rows.shape[1] < _FEW_SLOTS
        self._has_run = True
        any_level = reduce(np.minimum, [table.min(axis=0) for table in best_row]).sum()
        bounds = np.full(len(linkings), any_level)

        # First, a block may ignore the assignment, and change its option every period.
        for chunk in self._chunks(np.arange(len(linkings)), best_row[0][0].size):
            offers = [table[places[chunk, r]] for r, table in enumerate(best_row)]
            bounds[chunk] = reduce(np.minimum, offers).sum(axis=(1, 2))

        # Then, where that is not enough, it may not.
        doubtful = np.argsort(bounds)[: np.count_nonzero(bounds - credit < search.cutoff)]
        for chunk in self._chunks(doubtful, structure.periods * rows.shape[1]):
            offers = [
                table[places[chunk, r]].swapaxes(0, 1).take(rows[r], axis=2)
                for r, table in enumerate(charged)
            ]
            option_cost = option_costs(
                offers, structure.assignment(linkings[chunk]) if assigns else None
            )
            bounds[chunk] = np.minimum.reduceat(option_cost, starts, axis=1).sum(axis=1)
        return bounds - credit

    def _cheapest(self, resource: int, level: int, duals: Duals) -> Floats:
        shares = duals.shares[resource]
        if duals.per_outlay or duals.per_peak:
            return self._structure.menu(resource, level).penalised(duals).cheapest(shares)
        return self._structure.cheapest(resource, level, shares)

    def _chunks(self, indices: Ints, entries_each: int) -> Iterator[Ints]:
        step = max(_CHUNK_ENTRIES // entries_each, 1)
        for start in range(0, len(indices), step):
            if self._search.seconds_left <= 0:
                return
            yield indices[start : start + step]


def _block_minima(table: Floats, option_row: Ints, option_block: Ints) -> Floats:
    block, row = np.divmod(np.unique(option_block * table.shape[2] + option_row), table.shape[2])
    return np.minimum.reduceat(table.take(row, axis=2), segment_starts(block), axis=2)
