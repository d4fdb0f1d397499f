"""Bounding and solving a structure at fixed levels, against the best solution so far."""

import math
from collections.abc import Callable

import numpy as np

from ...support.arrays import Ints
from ..caps import Duals
from ..structure import Selection, peak_costs
from .allocations import Moves, Relaxation, usual_reach
from .decomposition import Peaks, Tolls
from .dense import Forced
from .enumeration import best_by_listing
from .incumbent import Incumbent
from .integer_program import Program
from .subgradient import Ascent

Job = Callable[[], tuple[float, Selection | None]]
"""Work that any thread can do. It gives a bound, and perhaps a solution."""

_FEW_MOVES = 500
_FORCED_WORK = 100_000
_POLISHES = 4
_TOLL_STEPS = 6
_LINEAR_WIDTH = 1_000
_LITTLE_WORK, _MUCH_WORK = 10_000, 40_000_000
"""The entries that a listing may take: in passing, and in place of an integer program."""


class Search(Incumbent):
    """Each step returns a valid lower bound.

    Steps discard moves that cannot beat the best solution, so a bound holds for solutions
    cheaper than that one: the true bound is the smaller of the two.
    """

    def ascend(self, moves: Moves, duals: Duals, enough: float = math.inf) -> tuple[float, Duals]:
        """Raise the bound by subgradient steps on the shares, though not far past `enough`.

        The answer then holds only for solutions that cost less than that.
        """
        ascent = Ascent(duals, duals.price(moves.prices, moves.price_outlays))
        if moves.is_forced:
            return self._ascend_forced(moves, ascent)
        while True:
            relaxed = moves.relax(ascent.duals)
            load = moves.load(relaxed.picks)
            cost = moves.cost[relaxed.picks].sum() + peak_costs(moves.prices, load).sum()
            if cost < self.best_cost:
                self.offer(moves.selection(relaxed.picks), moves.caps)
            target = min(self.best_cost, enough)
            goes_on = ascent.step(relaxed.bound, load, target, min(self.cutoff, enough))
            if not goes_on or self.seconds_left <= 0:
                return ascent.bound, ascent.best
            if ascent.steps == 3 and len(moves.cost) < _FEW_MOVES and self._settle(moves, relaxed):
                return self.cutoff, ascent.best
            promising = relaxed.reduced_cost <= target - relaxed.bound
            if np.count_nonzero(promising) < 0.7 * len(promising):
                moves = moves.keep(promising)

    def _ascend_forced(self, moves: Moves, ascent: Ascent) -> tuple[float, Duals]:
        """As `ascend`, by matrix products. Once few solutions can win, it tries them all."""
        forced, goes_on = Forced(moves), True
        while goes_on:
            bound, _, choices = forced.relax(ascent.duals)
            if forced.cost(choices, load := forced.load(choices)) < self.best_cost:
                self.offer(moves.selection(forced.picks(choices)), moves.caps)
            goes_on = ascent.step(bound, load, self.best_cost, self.cutoff)
            goes_on &= self.seconds_left > 0
            if ascent.bound < self.cutoff and (ascent.steps % 4 == 0 or not goes_on):
                work = _FORCED_WORK * (1 if goes_on else 10)
                if (best := forced.best_under(self.best_cost, ascent.best, work)) is not None:
                    self.offer(moves.selection(forced.picks(best)), moves.caps)
                    return self.cutoff, ascent.best
        return ascent.bound, ascent.best

    def tighten(self, moves: Moves, duals: Duals) -> tuple[float, Duals]:
        """Get the best duals from the linear relaxation, adding moves as they come into play."""
        relaxed = self._relax(moves, duals)
        if relaxed.bound < self.cutoff and self._settle(moves, relaxed):
            return self.cutoff, duals
        best = relaxed.bound, duals
        listed = np.zeros(len(moves.cost), bool)
        while best[0] < self.cutoff and not listed[relaxed.picks].all():
            listed |= relaxed.reduced_cost <= self._reach(relaxed, _LINEAR_WIDTH)
            shortlist = moves.keep(listed)
            solved = Program(shortlist).best_duals(self.stop)
            if solved is None:
                break
            duals, rounded = solved
            self.offer(rounded, moves.caps)
            relaxed = self._relax(moves, duals)
            if relaxed.bound > best[0]:
                best = relaxed.bound, duals
        return best

    def tabulate(
        self, moves: Moves, duals: Duals, tolls: Tolls | None = None
    ) -> tuple[float, Ints]:
        """Raise the bound by trying every peak, and improve the `tolls` if there are any.

        Also the (blocks, periods) resources that the tables suggest.
        """
        relaxed = self._relax(moves, duals)
        peaks, rise, picks = self._widened(moves, relaxed, self.best_cost, tolls)
        best, suggested = 0.0, relaxed.picks
        for step in range(_TOLL_STEPS if tolls else 1):
            if step and tolls:
                rise, picks = peaks.solve(self.stop.deadline, tolls.values)
            if rise >= best:
                best, suggested = rise, suggested if picks is None else picks
            if picks is None:
                break
            options = moves.option[picks]
            if (options == options[:, :1]).all():
                self.offer(moves.selection(picks), moves.caps)
            if tolls is None or relaxed.bound + best >= self.cutoff:
                break
            if not tolls.step(rise, moves.option_rows[:, options], peaks.reach):
                break
        return relaxed.bound + best, moves.resource[suggested]

    def polish(self, moves: Moves, duals: Duals, resource: Ints) -> None:
        """In turn, find the best options for the resources, and the best moves for the options."""
        cost, tried = math.inf, set[bytes]()
        for _ in range(_POLISHES):
            following = moves.following(resource)
            solved = following and Program(self._near(following, duals)).best_duals(self.stop)
            options = solved[1].options if solved else moves.option[moves.relax(duals).picks[:, 0]]
            self.offer(solved[1] if solved else None, moves.caps)
            if options.tobytes() in tried:
                return
            tried.add(options.tobytes())
            own = moves.keep(np.isin(moves.option, options))
            ceiling = min(cost, self.best_cost + usual_reach(own.prices))
            picks = self._widened(own, own.relax(duals), ceiling)[2]
            if picks is None:
                return
            self.offer(found := own.selection(picks), moves.caps)
            cost, resource = found.cost, found.resource

    def _widened(
        self, moves: Moves, relaxed: Relaxation, ceiling: float, tolls: Tolls | None = None
    ) -> tuple[Peaks, float, Ints | None]:
        """Tables with the usual reach, or a wider one if that holds no solution."""
        gap, reach = max(ceiling - relaxed.bound, 0), usual_reach(moves.prices)
        while True:
            peaks = Peaks(moves, relaxed, min(gap, reach))
            rise, picks = peaks.solve(self.stop.deadline, tolls and tolls.values)
            if picks is not None or rise == -math.inf or not 0 < reach < gap:
                return peaks, rise, picks
            reach *= 4

    def _near(self, moves: Moves, duals: Duals) -> Moves:
        relaxed = moves.relax(duals)
        return moves.keep(relaxed.reduced_cost <= float(moves.prices.mean()))

    def branch(
        self,
        moves: Moves,
        duals: Duals,
        width: float = math.inf,
        known: float = -math.inf,
        ceiling: float = math.inf,
    ) -> float | Job:
        """Try all the solutions made of about `width` of the most promising moves.

        If they are too many to list, the answer is a job for HiGHS, whose bound is at most
        `ceiling`. A listing may be content to reach half as far again as the `known` bound does.
        """
        relaxed = self._relax(moves, duals)
        if relaxed.bound >= self.cutoff:
            return relaxed.bound
        # To reach no further than the known bound would tell nothing.
        useful = min(1.3 * (known - relaxed.bound), self.best_cost - relaxed.bound)
        reach = max(self._reach(relaxed, width), useful)
        moves = moves.keep(relaxed.reduced_cost <= reach)
        relaxed, covered = moves.relax(duals), known - relaxed.bound
        if moves.caps and self.best_cost - relaxed.bound > 4 * reach:
            # Rounding seldom meets the caps, but some mix of these moves may.
            self._settle(moves, relaxed, work=_MUCH_WORK // 100)
        listed = min(reach, 1.5 * covered) if covered > reach / 10 else reach
        # HiGHS is far slower with caps than without, so a listing is then worth more work.
        if self._settle(moves, relaxed, listed, _MUCH_WORK // (1 if moves.caps else 10)):
            return min(self.best_cost, relaxed.bound + listed)
        program, cutoff, stop = Program(moves), self.cutoff, self.stop

        def job() -> tuple[float, Selection | None]:
            bound, found = program.solve(cutoff, stop)
            return min(max(relaxed.bound, min(bound, relaxed.bound + reach)), ceiling), found

        return job

    def _settle(
        self, moves: Moves, relaxed: Relaxation, reach: float = math.inf, work: int = _LITTLE_WORK
    ) -> bool:
        """Try every solution within `reach` that can still win. False if they are too many."""
        reach = min(reach, self.best_cost - relaxed.bound)
        picks, is_complete = best_by_listing(moves, relaxed, reach, work, self.stop.deadline)
        self.offer(moves.selection(picks), moves.caps)
        return is_complete

    def _reach(self, relaxed: Relaxation, width: float) -> float:
        """The reduced cost that lets in `width` distinct values, or all that can still win."""
        gap = self.best_cost - relaxed.bound
        values = np.unique(relaxed.reduced_cost[relaxed.reduced_cost <= gap])
        return float(values[int(width)]) if len(values) > 2 * width else gap

    def _relax(self, moves: Moves, duals: Duals) -> Relaxation:
        relaxed = moves.relax(duals)
        self.offer(moves.selection(relaxed.picks), moves.caps)
        return relaxed


def best_selection(moves: Moves) -> Selection:
    """The proven cheapest solution among `moves`."""
    search = Search()
    even = np.full((len(moves.prices), moves.periods), 1 / moves.periods)
    try:
        bound, duals = search.tighten(moves, Duals(even))
        if bound < search.cutoff and search.tabulate(moves, duals)[0] < search.cutoff:
            outcome = search.branch(moves, duals)
            search.offer(outcome()[1] if callable(outcome) else None, moves.caps)
    finally:
        search.cancel()
    return search.best
