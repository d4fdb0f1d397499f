"""Proving a structure's optimum: first a solution within its caps, then the search."""

import logging
import math
import time
from typing import Literal, NamedTuple

import numpy as np

from .branch_and_bound import LinkingSearch
from .caps import Caps
from .steps.allocations import Subproblem
from .steps.solver import Search
from .structure import BlockStructure, Selection, caps_of
from .views import Frugal

GAP_LOG = logging.getLogger("mixbus.gap")
"""At debug level, it tells how far a proof has come."""

_QUIET = 1.0  # seconds; shorter proofs say nothing
_LEAST_TO_FIT = 5.0
"""Seconds for finding a solution within the caps, however short the time limit."""


class Goal(NamedTuple):
    """What is good enough, short of a proof. Each part applies only after its seconds."""

    gap: float = 0.0
    """The bound is within this share of the best cost."""
    ceiling: float = math.inf
    """The bound has reached this."""
    gap_after: float = 0.0
    ceiling_after: float = 0.0


class Proof:
    """`best` and `bound` hold at any time, also after an interrupt. `start` is one to beat."""

    def __init__(
        self,
        structure: BlockStructure,
        seconds: float,
        goal: Goal | None = None,
        start: Selection | None = None,
    ) -> None:
        self._structure = structure
        self._goal = goal or Goal()
        self._started = time.monotonic()
        self._deadline = self._started + seconds
        self._search = Search(start=start)
        self.bound = -math.inf

    @property
    def best(self) -> Selection | None:
        return self._search.best if self._search.best_cost < math.inf else None

    def run(self) -> tuple[Selection, float]:
        """The best solution found in the time, and a lower bound on any.

        If none meets the caps, it is the nearest to them. The bound is then infinite if that is
        proven, and minus infinity if not.
        """
        structure, start = self._structure, self.best
        if start is None and caps_of(structure):
            deadline = max(self._deadline, time.monotonic() + _LEAST_TO_FIT)
            nearest, is_least = _nearest_to_caps(structure, deadline)
            start = _recosted(structure, nearest)
            if not start.meets(caps_of(structure)):
                return start, math.inf if is_least else -math.inf
        self._search = Search(self._deadline - time.monotonic(), start=start)
        self._note(-math.inf)
        bound = LinkingSearch(structure, self._search, self._note).run()
        return self._search.best, bound

    def _note(self, bound: float) -> None:
        search = self._search
        goal = self._goal
        taken = time.monotonic() - self._started
        self.bound, cost = bound, search.best_cost
        search.gap = goal.gap if taken >= goal.gap_after else 0.0
        search.ceiling = goal.ceiling if taken >= goal.ceiling_after else math.inf
        if taken > _QUIET and math.isfinite(cost - bound):
            GAP_LOG.debug(
                "proving a cost of %s, gap %.3f%%",
                f"{cost:,.2f}",
                100 * (cost - bound) / (abs(cost) or 1),
            )


def _nearest_to_caps(structure: BlockStructure, deadline: float) -> tuple[Selection, bool]:
    """The first solution found within the caps; or the nearest, and whether that is proven.

    The nearest breaks one cap alone if any solution does, and by as little as it can. If the least
    peak is too high and no peak suits the budget, it has that peak, and the least outlay for it.
    """
    caps, proofs = caps_of(structure), list[bool]()
    budget = float(caps.limits[0])

    def least(
        aim: Literal["peak", "outlay"], within: Caps, start: Selection | None, enough: float
    ) -> Selection:
        view = Frugal(structure, aim, within)
        start = start and _recosted(view, start)
        seconds = deadline - time.monotonic()
        search = Search(seconds, start=start, step=float(aim == "peak"), enough=enough)
        proofs.append(LinkingSearch(view, search).run() >= search.cutoff)
        return search.best

    if caps.peak == math.inf:
        return least("outlay", Caps(), None, budget), all(proofs)
    nearest = least("peak", Caps(), None, caps.peak)
    if nearest.outlay <= budget:
        return nearest, all(proofs)
    if nearest.peak > caps.peak:
        cheapest = least("outlay", Caps(), nearest, budget)
        if cheapest.outlay <= budget:
            return least("peak", Caps(outlay=caps.outlay), cheapest, caps.peak), all(proofs)
    allowed = Caps(peak=max(caps.peak, nearest.peak))
    return least("outlay", allowed, nearest, budget), all(proofs)


def _recosted(structure: BlockStructure, selection: Selection) -> Selection:
    """The same choices at this structure's costs."""
    moves = Subproblem(structure, selection.levels).moves(selection.options)
    place = moves.block, moves.period
    same = (moves.resource == selection.resource[place]) & (moves.use == selection.use[place])
    return moves.selection(np.flatnonzero(same).reshape(selection.use.shape))
