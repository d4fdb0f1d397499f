"""Quick lower bounds on very many linkings at once, from one choice of duals."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from ..support.arrays import Floats, Ints, segment_starts
from .caps import Duals
from .moves import option_costs
from .search import Search
from .structure import BlockStructure, caps_of

_CHUNK_ENTRIES = 65_536


def screen(structure: BlockStructure, linkings: Ints, duals: Duals, search: Search) -> Floats:
    """A bound for each linking, which is weaker if time runs out."""
    starts, rows = segment_starts(structure.option_block), structure.option_rows
    credit = duals.credit(caps_of(structure))

    def cheapest(resource: int, level: int) -> Floats:
        if duals.per_outlay or duals.per_peak:
            return structure.menu(resource, level).penalised(duals).cheapest(duals.shares[resource])
        return structure.cheapest(resource, level, duals.shares[resource])

    # Per resource: (levels, periods, rows), and the same with each block's best row.
    charged = [
        np.array([cheapest(r, level) for level in range(top + 1)])
        for r, top in enumerate(linkings.max(axis=0).tolist())
    ]
    best_row = [
        _block_minima(table, rows[r], structure.option_block) for r, table in enumerate(charged)
    ]
    any_level = reduce(np.minimum, [table.min(axis=0) for table in best_row]).sum()
    bounds = np.full(len(linkings), any_level)

    # First, a block may ignore the assignment, and change its option every period.
    for chunk in _chunks(np.arange(len(linkings)), best_row[0][0].size, search):
        offers = [table[linkings[chunk, r]] for r, table in enumerate(best_row)]
        bounds[chunk] = reduce(np.minimum, offers).sum(axis=(1, 2))

    # Then, where that is not enough, it may not.
    doubtful = np.argsort(bounds)[: np.count_nonzero(bounds - credit < search.cutoff)]
    for chunk in _chunks(doubtful, structure.periods * rows.shape[1], search):
        offers = [
            table[linkings[chunk, r]].swapaxes(0, 1).take(rows[r], axis=2)
            for r, table in enumerate(charged)
        ]
        option_cost = option_costs(offers, structure.assignment(linkings[chunk]))
        bounds[chunk] = np.minimum.reduceat(option_cost, starts, axis=1).sum(axis=1)
    return bounds - credit


def _block_minima(table: Floats, option_row: Ints, option_block: Ints) -> Floats:
    block, row = np.divmod(np.unique(option_block * table.shape[2] + option_row), table.shape[2])
    return np.minimum.reduceat(table.take(row, axis=2), segment_starts(block), axis=2)


def _chunks(indices: Ints, entries_each: int, search: Search) -> Iterator[Ints]:
    step = max(_CHUNK_ENTRIES // entries_each, 1)
    for start in range(0, len(indices), step):
        if search.seconds_left <= 0:
            return
        yield indices[start : start + step]
