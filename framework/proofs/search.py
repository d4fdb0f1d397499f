"""Bounding and solving a structure at fixed levels, against the best solution so far."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.tolerance import slack
from .caps import Duals
from .listing import best_by_listing
from .moves import Moves, Relaxation
from .program import Program
from .structure import Selection

_ASCENT_STEPS = 8
_FEW_MOVES = 500
_LINEAR_WIDTH = 1_000
_LITTLE_WORK, _MUCH_WORK = 10_000, 40_000_000
"""The entries that a listing may take: in passing, and in place of an integer program."""


class Search:
    """Keeps the best solution and the deadline. Each step returns a valid lower bound.

    Steps discard moves that cannot beat the best solution, so a bound holds for solutions
    cheaper than that one: the true bound is the smaller of the two.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        gap: float = 0.0,
        start: Selection | None = None,
        step: float = 0.0,
        enough: float = -math.inf,
        ceiling: float = math.inf,
    ) -> None:
        """Stop within `gap` of the optimum, or at a cost of `enough`. Costs differ by `step`s.

        Solutions that cost `ceiling` or more are not worth finding, once there is any.
        """
        self._seconds, self._step, self._enough = seconds, step, enough
        self._deadline, self._gap = time.monotonic() + seconds, gap
        self._best, self._ceiling = start, ceiling

    @property
    def best(self) -> Selection:
        """There is one as soon as any step has run."""
        assert self._best is not None
        return self._best

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def best_cost(self) -> float:
        return self._best.cost if self._best else math.inf

    @property
    def cutoff(self) -> float:
        """A bound this high leaves nothing worth finding."""
        if self._best is None:
            return math.inf
        if (cost := self._best.cost) <= self._enough:
            return -math.inf
        margin = max(slack(cost) / 2, self._gap * abs(cost), 0.999 * self._step)
        return min(cost - margin, self._ceiling)

    @contextmanager
    def using(self, share: float) -> Iterator[None]:
        """Allow the steps within no more than this share of the whole time limit."""
        deadline = self._deadline
        self._deadline = min(deadline, time.monotonic() + share * self._seconds)
        try:
            yield
        finally:
            self._deadline = deadline

    def ascend(self, moves: Moves, duals: Duals) -> tuple[float, Duals]:
        """Raise the bound by projected subgradient steps on the shares (Polyak's step)."""
        best_bound, best_duals, boldness = -math.inf, duals, 1.5
        for number in range(_ASCENT_STEPS + moves.periods):
            relaxed = self._relax(moves, duals)
            if relaxed.bound > best_bound:
                best_bound, best_duals = relaxed.bound, duals
            else:
                boldness *= 0.5 ** (4 / max(moves.periods, 4))
            prices = duals.price(moves.prices, moves.price_outlays)[:, np.newaxis]
            slope = _feasible_slope(moves.load(relaxed.picks) * prices, duals.shares)
            steepness = float((slope**2).sum())
            if best_bound >= self.cutoff or steepness < 1e-12 or self.seconds_left <= 0:
                break
            if number == 2 and len(moves.cost) < _FEW_MOVES and self._settle(moves, relaxed):
                return self.cutoff, best_duals
            step = boldness * (self.best_cost - relaxed.bound) / steepness
            duals = duals._replace(shares=_onto_simplex(duals.shares + step * slope))
            promising = relaxed.reduced_cost <= self.best_cost - relaxed.bound
            if promising.mean() < 0.7:
                moves = moves.keep(promising)
        return best_bound, best_duals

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
            solved = Program(shortlist).best_duals(self.seconds_left)
            if solved is None:
                break
            duals, rounded = solved
            self._offer(shortlist, rounded)
            relaxed = self._relax(moves, duals)
            if relaxed.bound > best[0]:
                best = relaxed.bound, duals
        return best

    def branch(
        self, moves: Moves, duals: Duals, width: float = math.inf, known: float = -math.inf
    ) -> float:
        """Try all the solutions made of about `width` of the most promising moves.

        A listing may be content to reach half as far again as the `known` bound does.
        """
        relaxed = self._relax(moves, duals)
        if relaxed.bound >= self.cutoff:
            return relaxed.bound
        reach = self._reach(relaxed, width)
        moves = moves.keep(relaxed.reduced_cost <= reach).without_twins()
        relaxed, covered = moves.relax(duals), known - relaxed.bound
        if moves.caps and self.best_cost - relaxed.bound > 4 * reach:
            # Rounding seldom meets the caps, but some mix of these moves may.
            self._settle(moves, relaxed, work=_MUCH_WORK // 100)
        listed = min(reach, 1.5 * covered) if covered > reach / 10 else reach
        # HiGHS is far slower with caps than without, so a listing is then worth more work.
        if self._settle(moves, relaxed, listed, _MUCH_WORK // (1 if moves.caps else 10)):
            return min(self.best_cost, relaxed.bound + listed)
        bound, picks = Program(moves).solve(self.cutoff, self.seconds_left)
        if picks is not None:
            self._offer(moves, picks)
        return max(relaxed.bound, min(bound, relaxed.bound + reach))

    def _settle(
        self, moves: Moves, relaxed: Relaxation, reach: float = math.inf, work: int = _LITTLE_WORK
    ) -> bool:
        """Try every solution within `reach` that can still win. False if they are too many."""
        reach = min(reach, self.best_cost - relaxed.bound)
        picks, is_complete = best_by_listing(moves, relaxed, reach, work, self._deadline)
        self._offer(moves, picks)
        return is_complete

    def _reach(self, relaxed: Relaxation, width: float) -> float:
        """The reduced cost that lets in `width` distinct values, or all that can still win."""
        gap = self.best_cost - relaxed.bound
        values = np.unique(relaxed.reduced_cost[relaxed.reduced_cost <= gap])
        return float(values[int(width)]) if len(values) > 2 * width else gap

    def _relax(self, moves: Moves, duals: Duals) -> Relaxation:
        relaxed = moves.relax(duals)
        self._offer(moves, relaxed.picks)
        return relaxed

    def _offer(self, moves: Moves, picks: Ints) -> None:
        selection = moves.selection(picks)
        if selection.cost < self.best_cost and not moves.caps.violation(
            selection.outlay, selection.peak
        ):
            self._best = selection


def best_selection(moves: Moves) -> Selection:
    """The proven cheapest solution among `moves`."""
    search = Search()
    even = np.full((len(moves.prices), moves.periods), 1 / moves.periods)
    _, duals = search.tighten(moves, Duals(even))
    search.branch(moves, duals)
    return search.best


def _feasible_slope(slope: Floats, shares: Floats) -> Floats:
    """The slope along the simplex, without the periods whose share cannot fall any further."""
    active = shares > 0
    active |= slope > np.mean(slope, axis=1, where=active, keepdims=True)
    return np.where(active, slope - np.mean(slope, axis=1, where=active, keepdims=True), 0)


def _onto_simplex(points: Floats) -> Floats:
    """The nearest rows that are not negative and sum to 1."""
    descending = -np.sort(-points, axis=1)
    shift = ((descending.cumsum(axis=1) - 1) / np.arange(1, points.shape[1] + 1)).max(axis=1)
    shares = np.maximum(points - shift[:, np.newaxis], 0)
    return shares / shares.sum(axis=1, keepdims=True)
