"""The steps that bound and solve a structure at fixed levels, against the best solution so far."""

import math
from collections.abc import Callable

import numpy as np

from ...support.arrays import Ints
from ..caps import Duals
from ..structure import Selection, peak_costs
from .allocations import Allocations, Relaxation
from .decomposition import CopyMultipliers, Decomposition
from .dense import DenseRelaxation
from .enumeration import best_by_enumeration
from .incumbent import Incumbent
from .integer_program import IntegerProgram
from .subgradient import Subgradient
from .subproblem import HEURISTIC_UNITS

Job = Callable[[], tuple[float, Selection | None]]
"""Work that any thread can do. It gives a bound, and perhaps a solution."""

_FEW_ALLOCATIONS = 500  # With fewer, the third subgradient step is followed by an enumeration.
_WORTH_COPYING = 0.7  # Allocations are dropped only if less than this fraction would remain.
_LOCAL_SEARCH_ROUNDS = 4
_OVERSHOOT = 1.3  # Copy multipliers that aimed at the cutoff itself would never quite reach it.
_LINEAR_WIDTH = 1_000  # allocations that join the linear program at a time
# The array entries that an enumeration may fill: between subgradient steps, and in place of an
# integer program. HiGHS is far slower with caps, so enumeration is then worth more work.
_DENSE_WORK, _BRIEF_WORK = 100_000, 10_000
_WORK, _WORK_WITH_CAPS = 4_000_000, 40_000_000


class Solver(Incumbent):
    """Each step offers the solutions that it finds, and most return a lower bound.

    Steps drop allocations that cannot beat the best solution. So a bound holds only for cheaper
    solutions, and the true bound is the smaller of it and the best cost.
    """

    def ascend(
        self, allocations: Allocations, duals: Duals, enough: float = math.inf
    ) -> tuple[float, Duals]:
        """Raise the bound by subgradient steps. It holds for solutions cheaper than `enough`."""
        ascent = Subgradient(duals, allocations.penalised_prices(duals))
        if len(allocations.set_starts) == len(allocations.cost):
            return self._ascend_dense(allocations, ascent)
        while True:
            relaxed = allocations.relax(ascent.duals)
            picks, load = relaxed.picks, allocations.load(relaxed.picks)
            cost = allocations.cost[picks].sum() + peak_costs(allocations.prices, load).sum()
            if cost < self.best_cost:
                self._offer_picks(allocations, picks)
            target = min(self.best_cost, enough)
            goes_on = ascent.step(relaxed.bound, load, target, min(self.cutoff, enough))
            if not goes_on or self.seconds_left <= 0:
                return ascent.bound, ascent.best
            is_small = ascent.steps == 3 and len(allocations.cost) < _FEW_ALLOCATIONS
            if is_small and self._enumerate(allocations, relaxed):
                return self.cutoff, ascent.best
            promising = relaxed.reduced_cost <= target - relaxed.bound
            if np.count_nonzero(promising) < _WORTH_COPYING * len(promising):
                allocations = allocations.keep(promising)

    def _ascend_dense(self, allocations: Allocations, ascent: Subgradient) -> tuple[float, Duals]:
        """As `ascend`. It tries to enumerate after every fourth step, and harder after the last."""
        dense, goes_on = DenseRelaxation(allocations), True
        while goes_on:
            bound, _, options = dense.relax(ascent.duals)
            if dense.cost(options, load := dense.load(options)) < self.best_cost:
                self._offer_picks(allocations, allocations.sets_of(options))
            goes_on = ascent.step(bound, load, self.best_cost, self.cutoff)
            goes_on &= self.seconds_left > 0
            if ascent.bound < self.cutoff and (ascent.steps % 4 == 0 or not goes_on):
                work = _DENSE_WORK * (1 if goes_on else 10)
                if (best := dense.best_under(self.best_cost, ascent.best, work)) is not None:
                    self._offer_picks(allocations, allocations.sets_of(best))
                    return self.cutoff, ascent.best
        return ascent.bound, ascent.best

    def solve_linear(self, allocations: Allocations, duals: Duals) -> tuple[float, Duals]:
        """The best bound and multipliers: those of the linear program, by column generation."""
        relaxed = self._relax(allocations, duals)
        if relaxed.bound < self.cutoff and self._enumerate(allocations, relaxed):
            return self.cutoff, duals
        best = relaxed.bound, duals
        included = np.zeros(len(allocations.cost), bool)
        while best[0] < self.cutoff and not included[relaxed.picks].all():
            included |= relaxed.reduced_cost <= self._threshold(relaxed, _LINEAR_WIDTH)
            solved = IntegerProgram(allocations.keep(included)).solve_linear(self.stop)
            if solved is None:
                break
            duals, rounded = solved
            self.offer(rounded, allocations.caps)
            relaxed = self._relax(allocations, duals)
            if relaxed.bound > best[0]:
                best = relaxed.bound, duals
        return best

    def decompose(
        self,
        allocations: Allocations,
        duals: Duals,
        multipliers: CopyMultipliers | None = None,
        steps: int = 1,
    ) -> tuple[float, Ints]:
        """The bound of the decomposition by period, and its solution's (blocks, periods) modes.

        If there are copy `multipliers`, it also improves them, by so many `steps`.
        """
        relaxed = self._relax(allocations, duals)
        problem, rise, picks = self._decomposed(allocations, relaxed, self.best_cost, multipliers)
        best, suggested = 0.0, relaxed.picks
        for step in range(steps):
            if step and multipliers:
                rise, picks = problem.solve(self.stop.deadline, multipliers.values)
            if rise >= best:
                best, suggested = rise, suggested if picks is None else picks
            if picks is None:
                break
            options = allocations.option[picks]
            if (options == options[:, :1]).all():  # The periods agree, so it is a true solution.
                self._offer_picks(allocations, picks)
            if multipliers is None or relaxed.bound + best >= self.cutoff:
                break
            chosen = allocations.option_rows[:, options]
            if not multipliers.step(rise, chosen, _OVERSHOOT * problem.threshold):
                break
        return relaxed.bound + best, allocations.mode[suggested]

    def local_search(self, allocations: Allocations, duals: Duals, mode: Ints) -> None:
        """In turn, choose the options for fixed modes, and the modes for fixed options."""
        cost, tried = math.inf, set[bytes]()
        for _ in range(_LOCAL_SEARCH_ROUNDS):
            if rounded := self._rounded(allocations.restricted_to(mode), duals):
                self.offer(rounded, allocations.caps)
                options = rounded.options
            else:
                options = allocations.option[allocations.relax(duals).picks[:, 0]]
            if options.tobytes() in tried:
                return
            tried.add(options.tobytes())
            own = allocations.keep(np.isin(allocations.option, options))
            ceiling = min(cost, self.best_cost + HEURISTIC_UNITS * float(own.prices.mean()))
            picks = self._decomposed(own, own.relax(duals), ceiling)[2]
            if picks is None:
                return
            self.offer(found := own.selection(picks), own.caps)
            cost, mode = found.cost, found.resource

    def solve_restricted(
        self,
        allocations: Allocations,
        duals: Duals,
        width: float = math.inf,
        known_bound: float = -math.inf,
        omitted_bound: float = math.inf,
    ) -> float | Job:
        """Solve the problem restricted to about `width` allocations, those of least reduced cost.

        Returns a bound; or, if enumeration gives up, a job for HiGHS, whose bound is at most
        `omitted_bound`.
        """
        relaxed = self._relax(allocations, duals)
        if relaxed.bound >= self.cutoff:
            return relaxed.bound
        # The bound can rise only to the threshold, so that must be well past the known bound.
        rise, gap = known_bound - relaxed.bound, self.best_cost - relaxed.bound
        threshold = max(self._threshold(relaxed, width), min(1.3 * rise, gap))
        # Enumeration's work grows steeply, so it aims at 1.5 times the rise in the bound so far.
        # If that rise is tiny, it aims at the whole threshold.
        nearer = min(threshold, 1.5 * rise) if rise > threshold / 10 else threshold
        if gap < 1.2 * nearer:  # To stop just short of the gap would mean doing it all again.
            threshold = nearer = gap
        allocations = allocations.keep(relaxed.reduced_cost <= threshold).without_duplicates()
        relaxed = allocations.relax(duals)
        if allocations.caps and gap > 4 * threshold:
            # The best solution is poor, since rounding seldom meets the caps. Look for a better.
            self._enumerate(allocations, relaxed, work=_WORK_WITH_CAPS // 100)
        work = _WORK_WITH_CAPS if allocations.caps else _WORK
        if self._enumerate(allocations, relaxed, nearer, work):
            return min(self.best_cost, relaxed.bound + nearer)
        program, cutoff, stop = IntegerProgram(allocations), self.cutoff, self.stop

        def job() -> tuple[float, Selection | None]:
            bound, found = program.solve(cutoff, stop)
            bound = max(relaxed.bound, min(bound, relaxed.bound + threshold))
            return min(bound, omitted_bound), found

        return job

    def _decomposed(
        self,
        allocations: Allocations,
        relaxed: Relaxation,
        ceiling: float,
        multipliers: CopyMultipliers | None = None,
    ) -> tuple[Decomposition, float, Ints | None]:
        """A decomposition and its answer. Its threshold grows until it holds a solution."""
        gap = max(ceiling - relaxed.bound, 0)
        threshold = HEURISTIC_UNITS * float(allocations.prices.mean())
        while True:
            problem = Decomposition(allocations, relaxed, min(gap, threshold))
            rise, picks = problem.solve(self.stop.deadline, multipliers and multipliers.values)
            if picks is not None or rise == -math.inf or not 0 < threshold < gap:
                return problem, rise, picks
            threshold *= 4

    def _rounded(self, allocations: Allocations | None, duals: Duals) -> Selection | None:
        """A rounded linear program over the allocations within one unit's price of the bound."""
        if allocations is None:
            return None
        near = allocations.relax(duals).reduced_cost <= float(allocations.prices.mean())
        solved = IntegerProgram(allocations.keep(near)).solve_linear(self.stop)
        return solved[1] if solved else None

    def _enumerate(
        self,
        allocations: Allocations,
        relaxed: Relaxation,
        threshold: float = math.inf,
        work: int = _BRIEF_WORK,
    ) -> bool:
        """Try each solution within `threshold` that can still win. False if they are too many."""
        threshold, deadline = min(threshold, self.best_cost - relaxed.bound), self.stop.deadline
        picks, is_complete = best_by_enumeration(allocations, relaxed, threshold, work, deadline)
        self._offer_picks(allocations, picks)
        return is_complete

    def _threshold(self, relaxed: Relaxation, width: float) -> float:
        """The reduced cost that admits `width` distinct values, or all that can still win."""
        gap = self.best_cost - relaxed.bound
        values = np.unique(relaxed.reduced_cost[relaxed.reduced_cost <= gap])
        return float(values[int(width)]) if len(values) > 2 * width else gap

    def _relax(self, allocations: Allocations, duals: Duals) -> Relaxation:
        relaxed = allocations.relax(duals)
        self._offer_picks(allocations, relaxed.picks)
        return relaxed

    def _offer_picks(self, allocations: Allocations, picks: Ints) -> None:
        self.offer(allocations.selection(picks), allocations.caps)


def best_selection(allocations: Allocations) -> Selection:
    """The proven cheapest solution. It is quicker than a `Proof`, but cannot handle caps."""
    solver = Solver()
    even = np.full((len(allocations.prices), allocations.periods), 1 / allocations.periods)
    try:
        bound, duals = solver.solve_linear(allocations, Duals(even))
        if bound < solver.cutoff and solver.decompose(allocations, duals)[0] < solver.cutoff:
            outcome = solver.solve_restricted(allocations, duals)
            solver.offer(outcome()[1] if callable(outcome) else None, allocations.caps)
    finally:
        solver.cancel()
    return solver.best
