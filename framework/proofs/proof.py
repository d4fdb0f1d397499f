"""Best-first search over a structure's linkings.

Each linking (a level for every resource) passes through ever dearer steps that raise its lower
bound. The linking with the lowest bound always goes next, so most never reach an integer
program, and that lowest bound is valid whenever time runs out.
"""

import heapq
import math
import time
from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Floats
from .caps import Caps, Duals
from .moves import Subproblem
from .screen import screen
from .search import Search
from .structure import BlockStructure, Selection, caps_of
from .views import Frugal

_FIRST_WIDTH = 100
_LEAST_TO_FIT = 5.0
"""Seconds for finding a solution within the caps, however short the time limit."""


def prove(
    structure: BlockStructure,
    seconds: float,
    gap: float,
    start: Selection | None = None,
    ceiling: float = math.inf,
) -> tuple[Selection, float]:
    """The best solution found in the time, and a lower bound on any. `start` is one to beat.

    It stops early if the bound reaches `ceiling`.

    If none meets the caps, it is the one with the least peak, or else with the least outlay for
    an allowed peak. The bound is then infinite if that least is proven, and minus infinity if not.
    """
    deadline = time.monotonic() + seconds
    if start is None and caps_of(structure):
        nearest, is_least = _nearest_to_caps(
            structure, max(deadline, time.monotonic() + _LEAST_TO_FIT)
        )
        start = _recosted(structure, nearest)
        if caps_of(structure).violation(start.outlay, start.peak):
            return start, math.inf if is_least else -math.inf
    search = Search(deadline - time.monotonic(), gap, start, ceiling=ceiling)
    bound = _Proof(structure, search).run()
    return search.best, bound


def _nearest_to_caps(structure: BlockStructure, deadline: float) -> tuple[Selection, bool]:
    """The first solution found within the caps; or the nearest, and whether that is proven."""
    caps, best = caps_of(structure), None
    for view, cap, step in (
        (Frugal(structure), caps.peak, 1.0),
        (Frugal(structure, Caps(peak=caps.peak)), float(caps.limits[0]), 0.0),
    ):
        if cap < math.inf:
            start = best and _recosted(view, best)
            search = Search(deadline - time.monotonic(), start=start, step=step, enough=cap)
            bound, best = _Proof(view, search).run(), search.best
            if best.cost > cap:
                return best, bound >= search.cutoff
    assert best is not None
    return best, True


def _recosted(structure: BlockStructure, selection: Selection) -> Selection:
    """The same choices at this structure's costs."""
    moves = Subproblem(structure, selection.levels).moves(selection.options)
    place = moves.block, moves.period
    same = (moves.resource == selection.resource[place]) & (moves.use == selection.use[place])
    return moves.selection(np.flatnonzero(same).reshape(selection.use.shape))


@dataclass(order=True)
class _Node:
    bound: float
    levels: tuple[int, ...]
    step: int = field(default=0, compare=False)
    """0: subgradient ascent; 1: the linear program; then ever wider integer programs."""


class _Proof:
    def __init__(self, structure: BlockStructure, search: Search) -> None:
        self._structure, self._search = structure, search
        self._linkings = structure.linkings()
        shape = len(structure.option_rows), structure.periods
        self._duals = Duals(np.full(shape, 1 / structure.periods))
        """Those of the best solution's linking."""
        self._tuned: dict[tuple[int, ...], Duals] = {}

    def run(self) -> float:
        search = self._search
        with search.using(0.4):  # the bound comes from what follows
            self._descend()
        if search.cutoff == -math.inf:
            return -math.inf
        heap: list[_Node] = []
        waiting, bounds = self._linkings, np.full(len(self._linkings), -np.inf)
        duals = self._duals
        while True:
            # Duals that suit one part of the space are weak elsewhere, so screen again with
            # the latest ones whenever the steps since have cost about as much as a screening.
            bounds = np.maximum(bounds, screen(self._structure, waiting, duals, search))
            doubtful = np.count_nonzero(bounds < search.cutoff)
            order = np.argsort(bounds, kind="stable")[: doubtful + 1]
            waiting, bounds, opened = waiting[order], bounds[order], 0
            while opened == len(waiting) or opened < max(100, len(waiting) // 40):
                if opened < len(waiting) and (not heap or bounds[opened] <= heap[0].bound):
                    levels = tuple(waiting[opened].tolist())
                    heapq.heappush(heap, _Node(float(bounds[opened]), levels))
                    opened += 1
                node = heap[0]
                if node.bound >= search.cutoff or search.seconds_left <= 0:
                    return min(node.bound, search.cutoff)
                with search.using(0.1 * 2.0 ** min(node.step - 1, 4)):  # others need their turn
                    heapq.heapreplace(heap, self._advance(node))
                duals = self._tuned[node.levels]
            waiting, bounds = waiting[opened:], bounds[opened:]

    def _descend(self) -> None:
        """Find a good solution and good shares early, by a pattern search on the levels."""
        search, linkings = self._search, self._linkings
        centre, stride = linkings.mean(axis=0), np.ptp(linkings, axis=0) / 4
        self._probe(centre)
        while stride.max() >= 0.5 and search.seconds_left > 0:
            before, centre = search.best_cost, np.array(search.best.levels)
            for offset in (*np.diag(stride), *np.diag(-stride)):
                if search.seconds_left > 0:
                    self._probe(centre + offset)
            stride = stride if search.best_cost < before else stride / 2

    def _probe(self, point: Floats) -> None:
        levels = tuple(self._linkings[np.abs(self._linkings - point).sum(axis=1).argmin()].tolist())
        steps = 3 if caps_of(self._structure) else 2  # a rounded solution seldom meets the caps
        node = _Node(-math.inf, levels, step=steps if levels in self._tuned else 0)
        while node.step < steps and node.bound < self._search.cutoff:
            with self._search.using(0.02):
                node = self._advance(node)

    def _advance(self, node: _Node) -> _Node:
        search, before = self._search, self._search.best_cost
        subproblem = Subproblem(self._structure, node.levels)
        bound, reduced, duals = self._first_bound(subproblem)
        if before == math.inf:
            search.ascend(subproblem.shortlist(reduced, -1)[0], duals)
        if bound < search.cutoff and search.seconds_left > 0:
            moves, left_out = subproblem.shortlist(reduced, search.best_cost - bound)
            ceiling = bound + left_out
            if node.step == 0:
                bound, duals = search.ascend(moves, duals)
            elif node.step == 1:
                bound, duals = search.tighten(moves, duals)
            else:
                # Programs near the bound are small, and their solutions shrink the later ones.
                width = _FIRST_WIDTH * 4 ** min(node.step - 2, 20)
                bound = search.branch(moves, duals, width, node.bound)
            bound = min(bound, ceiling)
        self._tuned[node.levels] = duals
        if search.best_cost < before:
            self._duals = duals
        return _Node(max(node.bound, bound), node.levels, node.step + 1)

    def _first_bound(self, subproblem: Subproblem) -> tuple[float, Floats, Duals]:
        """The best of the duals at hand: its bound, its reduced costs, and the duals."""
        levels = subproblem.levels
        if levels in self._tuned:
            return *subproblem.bound(self._tuned[levels]), self._tuned[levels]
        neighbours = [
            (*levels[:resource], level + step, *levels[resource + 1 :])
            for resource, level in enumerate(levels)
            for step in (-1, 1)
        ]
        at_hand = [self._tuned[other] for other in neighbours if other in self._tuned]
        tried = []
        for duals in {id(duals): duals for duals in (*at_hand, self._duals)}.values():
            tried.append((*subproblem.bound(duals), duals))
            if tried[-1][0] >= self._search.cutoff:
                break
        return max(tried, key=lambda attempt: attempt[0])
