"""The allocations as an integer program, solved by HiGHS."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...support.arrays import Ints, first_minima, segment_starts
from ..caps import Duals
from ..structure import Selection
from .allocations import Allocations
from .highs import Model, Stop

_CAP_PENALTY = 100
"""Breaking a cap by 1% costs the linear program this many percent."""
_WORTH_PRESOLVE = 400  # allocations


class IntegerProgram:
    """Variables: a binary per option; one per allocation of a `Menu`; a peak per resource.

    Constraints: one option per block; one allocation per *cell* (a block in a period), among those
    that the chosen option has; use within the peak; each cap. The linear program may pay to break a
    cap, so that it always has a solution.
    """

    def __init__(self, allocations: Allocations) -> None:
        self._model = model = Model()
        self._allocations = allocations
        periods, blocks = allocations.periods, len(allocations.block_starts)
        self._cell = cell = allocations.block * periods + allocations.period
        self._option = option = allocations.set_index // periods
        # What a cell costs at the least is set aside, so that tolerances act on small numbers.
        floor = np.full(blocks * periods, np.inf)
        np.minimum.at(floor, cell, allocations.cost)
        self._offset = float(floor.sum())
        self._options = model.columns(len(allocations.option_block))
        model.put(model.rows(blocks, 1, 1)[allocations.option_block], self._options, 1)
        # Where a cell has no choice, each allocation shares its option's column.
        has_rivals = allocations.set_sizes[allocations.set_index] > 1
        is_open = np.bincount(cell, has_rivals, len(floor)) > 0
        self._free = free = np.flatnonzero(is_open[cell])
        self._column = option.copy()
        link, first_of_link = _numbered(allocations.row[free], cell[free])
        shared, first = _numbered(link, allocations.mode[free], allocations.label[free])
        self._choices = model.columns(len(first))
        self._column[free] = self._choices[shared]
        self._distinct = distinct = np.concatenate((np.flatnonzero(~is_open[cell]), free[first]))
        columns = self._column[distinct]
        model.charge(columns, (allocations.cost - floor[cell])[distinct])
        one_each = model.rows(int(is_open.sum()), 1, 1)
        model.put(one_each[(is_open.cumsum() - 1)[cell[free[first]]]], self._choices, 1)
        # A link is one row in one cell. It may be used only if the block's option has that row.
        links = model.rows(len(first_of_link))
        _, once = _numbered(link, option[free])
        model.put(links[link[first]], self._choices, 1)
        model.put(links[link[once]], option[free[once]], -1)
        self._peaks = model.columns(len(allocations.prices), np.inf)
        model.charge(self._peaks, allocations.prices)
        self._peak_rows = model.rows(len(allocations.prices) * periods).reshape(-1, periods)
        peak_row = self._peak_rows[allocations.resource, allocations.period]
        model.put(peak_row[distinct], columns, allocations.use[distinct])
        model.put(self._peak_rows, self._peaks[:, np.newaxis], -1)
        self._cap_rows = {cap: self._add_cap(cap) for cap in allocations.caps.finite}

    def solve_linear(self, stop: Stop) -> tuple[Duals, Selection] | None:
        """The duals with the highest bound, and a rounded solution. None if time runs out."""
        for cap, row in self._cap_rows.items():
            whole = abs(self._offset) + self._allocations.prices.sum()
            excess = self._model.columns(1, np.inf)
            self._model.put(row, excess, -1)
            limit = max(self._allocations.caps.limits[cap], 1)
            self._model.charge(excess, _CAP_PENALTY * whole / limit)
        highs = self._model.run(stop, presolve="off")
        if highs.getModelStatus().name != "kOptimal":
            return None
        duals = np.maximum(-np.array(highs.getSolution().row_dual), 0)
        weights = duals[self._peak_rows] + 1e-12
        rows, caps = self._cap_rows, range(len(self._allocations.caps.limits))
        penalties = tuple(float(duals[rows[cap]][0]) if cap in rows else 0.0 for cap in caps)
        return Duals(weights / weights.sum(axis=1, keepdims=True), penalties), self._rounded(highs)

    def solve(self, cutoff: float, stop: Stop) -> tuple[float, Selection | None]:
        """A lower bound, at most `cutoff`, and the best solution found, if there is one."""
        integers = [self._options, self._peaks, self._add_mode_choices()]
        # With the options, modes and peaks whole, the rest nearly always comes out whole too.
        bound, found = self._solve(integers, cutoff, stop)
        is_solved = found and found.cost <= bound + 1e-11 * abs(bound)
        is_over = bound >= cutoff or stop.is_due()
        if found and is_solved and (is_over or found.meets(self._allocations.caps)):
            return min(cutoff, found.cost), found
        if is_over:
            return bound, found
        again, better = self._solve([*integers, self._choices], cutoff, stop)
        return max(bound, again), better or found

    def _solve(
        self, integers: list[Ints], cutoff: float, stop: Stop
    ) -> tuple[float, Selection | None]:
        highs = self._model.run(
            stop,
            np.concatenate(integers),
            objective_bound=cutoff - self._offset,
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=1e-8,
            # Most programs are tiny and end at the cutoff, so their time is all preparation.
            presolve="on"
            if len(self._distinct) > _WORTH_PRESOLVE and not len(self._free)
            else "off",
            mip_detect_symmetry=False,
            mip_pscost_minreliable=0,
            mip_heuristic_effort=0.0,
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_root_reduced_cost=False,
        )
        status, info = highs.getModelStatus().name, highs.getInfo()
        found = self._rounded(highs) if highs.getSolution().value_valid else None
        if status in ("kInfeasible", "kObjectiveBound"):
            return cutoff, found
        if status == "kOptimal" and found:
            are_all_whole = len(integers) > 3
            value = found.cost if are_all_whole else info.objective_function_value + self._offset
            return min(cutoff, value), found
        if status not in ("kTimeLimit", "kInterrupt"):
            raise RuntimeError(f"HiGHS stopped with the status {status}.")
        bound = info.mip_dual_bound + self._offset
        return min(cutoff, bound) if math.isfinite(bound) else -math.inf, found

    def _add_mode_choices(self) -> Ints:
        """Columns for whether a block uses a mode in a period.

        Branching on one allocation barely moves the bound, since a similar one takes its place.
        """
        allocations, own = self._allocations, self._distinct
        last = np.zeros(self._cell.max() + 1, int)
        np.maximum.at(last, self._cell[own], allocations.mode[own])
        is_free = self._column[own] >= len(self._options)
        own = own[is_free & (allocations.mode[own] < last[self._cell[own]])]
        choice, first = _numbered(self._cell[own], allocations.mode[own])
        columns = self._model.columns(len(first))
        rows = self._model.rows(len(first), 0, 0)
        self._model.put(rows[choice], self._column[own], 1)
        self._model.put(rows, columns, -1)
        return columns

    def _add_cap(self, cap: int) -> Ints:
        allocations, model = self._allocations, self._model
        row = model.rows(1, upper=allocations.caps.limits[cap])
        model.put(row, self._peaks, allocations.peak_amounts[cap])
        if cap < len(allocations.spending):
            spending = allocations.spending[cap, self._distinct]
            spent = np.bincount(self._column[self._distinct], spending)
            model.put(row, np.arange(len(spent)), spent)
        return row

    def _rounded(self, highs: Any) -> Selection:
        """Each block's option of highest value, and likewise its allocations in that row."""
        allocations, values = self._allocations, np.array(highs.getSolution().col_value)
        scores = -values[self._options]
        chosen = first_minima(scores, allocations.block_starts, allocations.option_block)
        is_own = np.isin(self._option, chosen)
        # The program may give an option an allocation that only another of its row still lists.
        link = self._cell * (allocations.row.max() + 1) + allocations.row
        allowed = is_own.copy()
        allowed[self._free] = np.isin(link[self._free], link[is_own])
        order = np.flatnonzero(allowed)
        order = order[np.lexsort((-values[self._column[order]], self._cell[order]))]
        picks = order[segment_starts(self._cell[order])].reshape(-1, allocations.periods)
        options = allocations.option[allocations.set_starts[chosen * allocations.periods]]
        return replace(allocations.selection(picks), options=options)


def _numbered(*keys: Ints) -> tuple[Ints, Ints]:
    """A number for each distinct combination of keys, and the position of one with each number."""
    joined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        joined = joined * (int(key.max(initial=0)) + 1) + key
    _, first, number = np.unique(joined, return_index=True, return_inverse=True)
    return number, first
