"""The moves as a multiple-choice integer program, solved by HiGHS."""

import math
from typing import Any

import numpy as np

from ..support.arrays import Floats, Ints
from .caps import Duals
from .moves import Moves

_FINE = 100
"""Breaking a cap by 1% costs the linear program this many percent."""


class Program:
    """Columns: a choice per option, a choice per move that has rivals, a peak per resource.

    Rows: one option per block; one move per period of a chosen option; use within the peak;
    each cap. The linear program may pay to break a cap, so that it always has a solution.
    """

    def __init__(self, moves: Moves) -> None:
        self._moves = moves
        periods, resources = moves.periods, len(moves.prices)
        self._options, blocks = len(moves.option_block), len(moves.block_starts)
        contested = moves.slot_sizes > 1
        free = contested[moves.slot]
        # A move without rivals is taken whenever its option is, so it shares that column.
        self._column = np.where(free, self._options + np.cumsum(free) - 1, moves.slot // periods)
        self._choices = self._options + int(free.sum())
        slot_row = blocks + np.cumsum(contested) - 1
        self._first_peak_row = blocks + int(contested.sum())
        peak_rows = self._first_peak_row + np.arange(resources * periods)
        self._entries = [
            (moves.option_block, np.arange(self._options), 1),
            (slot_row[contested], np.flatnonzero(contested) // periods, -1),
            (slot_row[moves.slot[free]], self._column[free], 1),
            (peak_rows[moves.resource * periods + moves.period], self._column, moves.use),
            (peak_rows, self._choices + np.repeat(np.arange(resources), periods), -1),
        ]
        self._row_upper = np.zeros(peak_rows[-1] + 1)
        self._row_upper[:blocks] = 1
        self._row_lower = self._row_upper.copy()
        self._row_lower[peak_rows] = -np.inf
        self._peak_rows = peak_rows
        # What a cell costs at the least is set aside, so that tolerances act on small numbers.
        floor = np.full((blocks, periods), np.inf)
        np.minimum.at(floor, (moves.block, moves.period), moves.cost)
        self._offset = float(floor.sum())
        excess = moves.cost - floor[moves.block, moves.period]
        self._cost = np.append(np.bincount(self._column, excess, self._choices), moves.prices)
        self._cap_rows: dict[int, int] = {}
        for cap in np.flatnonzero(np.isfinite(moves.caps)).tolist():
            self._add_cap(cap)

    def best_duals(self, seconds: float) -> tuple[Duals, Ints] | None:
        """The duals with the highest bound, and a rounded solution. None if time runs out."""
        highs = self._run(seconds, integer=False, presolve="off")
        if highs.getModelStatus().name != "kOptimal":
            return None
        duals = np.maximum(-np.array(highs.getSolution().row_dual), 0)
        weights = duals[self._peak_rows].reshape(-1, self._moves.periods) + 1e-12
        penalties = [
            float(duals[self._cap_rows[c]]) if c in self._cap_rows else 0.0 for c in (0, 1)
        ]
        return Duals(weights / weights.sum(axis=1, keepdims=True), *penalties), self._picks(highs)

    def solve(self, cutoff: float, seconds: float) -> tuple[float, Ints | None]:
        """A lower bound, at most `cutoff`, and the best solution found, if there is one."""
        highs = self._run(
            seconds,
            integer=True,
            objective_bound=cutoff - self._offset,
            mip_rel_gap=0.0,
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=1e-8,
            # Most programs are tiny and end at the cutoff, so their time is all preparation.
            presolve="on" if self._choices > 400 else "off",
            mip_detect_symmetry=False,
            mip_pscost_minreliable=0,
            mip_heuristic_effort=0.0,
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_root_reduced_cost=False,
        )
        status, info = highs.getModelStatus().name, highs.getInfo()
        picks = self._picks(highs) if highs.getSolution().value_valid else None
        if status in ("kInfeasible", "kObjectiveBound"):
            return cutoff, picks
        if status == "kOptimal" and picks is not None:
            return min(cutoff, self._moves.selection(picks).cost), picks
        if status != "kTimeLimit":
            raise RuntimeError(f"HiGHS stopped with the status {status}.")
        bound = info.mip_dual_bound + self._offset
        return min(cutoff, bound) if math.isfinite(bound) else -math.inf, picks

    def _add_cap(self, cap: int) -> None:
        moves, limit = self._moves, self._moves.caps.limits[cap]
        row = self._cap_rows[cap] = len(self._row_upper)
        peaks = self._choices + np.arange(len(moves.prices))
        if cap == 0:
            spent = np.bincount(self._column, moves.outlay, self._choices)
            self._entries += [
                (row, np.arange(self._choices), spent),
                (row, peaks, moves.price_outlays),
            ]
        else:
            self._entries.append((row, peaks, 1))
        self._entries.append((row, np.array([len(self._cost)]), -1))
        self._cost = np.append(self._cost, _FINE * (abs(self._offset) + moves.prices.sum()) / limit)
        self._row_lower = np.append(self._row_lower, -np.inf)
        self._row_upper = np.append(self._row_upper, limit)

    def _picks(self, highs: Any) -> Ints:
        values = np.array(highs.getSolution().col_value)
        return self._moves.cheapest(-values[self._column], -values[: self._options])

    def _run(self, seconds: float, *, integer: bool, **options: Any) -> Any:
        import highspy

        highs: Any = highspy.Highs()
        options = {"output_flag": False, "time_limit": max(seconds, 0.001), **options}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        starts, rows, values = self._matrix()
        columns = len(self._cost)
        upper = np.where(np.arange(columns) < self._choices, 1.0, np.inf)
        if integer:
            upper[columns - len(self._cap_rows) :] = 0
        highs.passModel(
            columns, len(self._row_upper), len(values),
            highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
            self._cost, np.zeros(columns), upper, self._row_lower, self._row_upper,
            starts, rows, values, np.full(columns, integer, dtype=np.int32),
        )  # fmt: skip
        highs.run()
        return highs

    def _matrix(self) -> tuple[Ints, Ints, Floats]:
        """Compressed sparse columns; importing scipy.sparse would outlast a small proof."""
        triples = (np.broadcast_arrays(*entry) for entry in self._entries)
        rows, columns, values = map(np.concatenate, zip(*triples, strict=True))
        order = np.flatnonzero(values)
        order = order[np.argsort(columns[order], kind="stable")]
        starts = np.searchsorted(columns[order], np.arange(len(self._cost)))
        return starts.astype(np.int32), rows[order].astype(np.int32), values[order].astype(float)
