"""Quick lower bounds on many combinations of levels at once, from one choice of multipliers."""

import time
from collections.abc import Iterator
from functools import reduce

import numpy as np

from ..support.arrays import Floats, Ints, segment_starts
from .caps import Duals
from .steps.incumbent import Incumbent
from .steps.subproblem import option_costs
from .structure import BlockStructure, caps_of, resources_of

_CHUNK_ENTRIES = 65_536  # so that temporaries stay in the processor's cache
_SMALL = 5_000  # periods times options
_SLOW_SECONDS = 0.3


class Screen:
    """Bounds many nodes at once. Its first call ignores the deadline, so that there is a bound."""

    def __init__(self, structure: BlockStructure, incumbent: Incumbent) -> None:
        self._structure, self._incumbent = structure, incumbent
        self._resources = resources_of(structure)
        self._block_rows = [
            _block_rows(structure.option_block, rows) for rows in structure.option_rows
        ]
        self._has_run, self._due = False, 0.0

    def seconds_for(self, combinations: Ints, duals: Duals) -> float:
        """About how long the first screening will take, judging by one level of each mode."""
        total = 0.0
        for mode, levels in enumerate((combinations.max(axis=0) + 1)[self._resources].tolist()):
            started = time.monotonic()
            self._cheapest(mode, levels // 2, duals)
            total += levels * (time.monotonic() - started)
        return total

    def is_due(self) -> bool:
        """After a slow screening, the other steps get twice its time."""
        return time.monotonic() >= self._due

    def bounds(self, combinations: Ints, duals: Duals) -> Floats:
        """A bound for each combination, which is weaker if time runs out."""
        started = time.monotonic()
        bounds = self._bounds(combinations, duals)
        if (taken := time.monotonic() - started) > _SLOW_SECONDS:
            self._due = started + 3 * taken
        return bounds

    def _bounds(self, combinations: Ints, duals: Duals) -> Floats:
        structure, incumbent = self._structure, self._incumbent
        starts = segment_starts(structure.option_block)
        rows = structure.option_rows
        constant = duals.constant(caps_of(structure))
        # Per mode: (levels, periods, rows), and the same with each block's best row.
        charged, best_row, places = [], [], combinations[:, self._resources]
        for mode, resource in enumerate(self._resources):
            levels, places[:, mode] = np.unique(combinations[:, resource], return_inverse=True)
            for place, level in enumerate(levels.tolist()):
                if self._has_run and incumbent.seconds_left <= 0:
                    return np.full(len(combinations), -np.inf)
                by_row, by_block = self._cheapest(mode, level, duals)
                if place == 0:  # Joining the tables afterwards would take twice the memory.
                    charged.append(np.empty((len(levels), *by_row.shape)))
                    best_row.append(np.empty((len(levels), *by_block.shape)))
                charged[mode][place], best_row[mode][place] = by_row, by_block
        # In a large problem, the assignment costs as much as opening the node, so ask only once.
        assigns = not self._has_run or structure.periods * rows.shape[1] < _SMALL
        self._has_run = True
        # If time runs out, this bound remains: each block takes the best of any level.
        any_level = reduce(np.minimum, [table.min(axis=0) for table in best_row]).sum()
        bounds = np.full(len(combinations), any_level)

        # First, a block may ignore the assignment, and change its option every period.
        for chunk in self._chunks(np.arange(len(combinations)), best_row[0][0].size):
            offers = [table[places[chunk, mode]] for mode, table in enumerate(best_row)]
            bounds[chunk] = reduce(np.minimum, offers).sum(axis=(1, 2))

        # Then, where that does not prune the node, it must keep to one option.
        unpruned = np.argsort(bounds)[: np.count_nonzero(bounds - constant < incumbent.cutoff)]
        for chunk in self._chunks(unpruned, structure.periods * rows.shape[1]):
            offers = [
                table[places[chunk, mode]].swapaxes(0, 1).take(rows[mode], axis=2)
                for mode, table in enumerate(charged)
            ]
            assignment = structure.assignment(combinations[chunk]) if assigns else None
            option_cost = option_costs(offers, assignment)
            bounds[chunk] = np.minimum.reduceat(option_cost, starts, axis=1).sum(axis=1)
        return bounds - constant

    def _cheapest(self, mode: int, level: int, duals: Duals) -> tuple[Floats, Floats]:
        """The least costs as (periods, rows), and as (periods, blocks) with each one's best row."""
        structure, weights = self._structure, duals.weights[self._resources[mode]]
        if any(duals.penalties):
            menu = structure.menu(mode, level).penalised(duals, caps_of(structure))
            table = menu.cheapest(weights)
        else:
            table = structure.cheapest(mode, level, weights)
        rows, starts = self._block_rows[mode]
        return table, np.minimum.reduceat(table.take(rows, axis=1), starts, axis=1)

    def _chunks(self, indices: Ints, entries_each: int) -> Iterator[Ints]:
        step = max(_CHUNK_ENTRIES // entries_each, 1)
        for start in range(0, len(indices), step):
            if self._incumbent.seconds_left <= 0:
                return
            yield indices[start : start + step]


def _block_rows(option_block: Ints, option_row: Ints) -> tuple[Ints, Ints]:
    """The rows of each block in turn, and where each block's begin."""
    rows = int(option_row.max()) + 1
    block, row = np.divmod(np.unique(option_block * rows + option_row), rows)
    return row, segment_starts(block)
