"""Best-first search over a structure's linkings.

Each linking (a level for every resource) passes through ever dearer steps that raise its lower
bound. The linking with the lowest bound always goes next, so most never reach an integer
program, and that lowest bound is valid whenever time runs out.
"""

import heapq
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..support.arrays import Floats
from .caps import Duals
from .screen import Screen
from .steps.highs import PARALLEL, await_any, in_background
from .steps.moves import Moves, Subproblem
from .steps.peaks import Tolls
from .steps.search import Job, Search
from .structure import BlockStructure, Selection, caps_of
from .views import Alone

_ASCENT, _TABLES, _LINEAR, _INTEGER = range(4)
"""The steps. The last is repeated, ever wider."""
_FIRST_BATCH, _FIRST_WIDTH = 20, 100
_LEAST_TO_SEEK = 2.0  # seconds for a good solution, however long the first bound takes
_HAGGLES = 8
_CLEARLY_WORSE = 2e-4
_WORTH_HAGGLING = 0.03  # the share of its gap that a turn must close


@dataclass(order=True)
class _Node:
    bound: float
    levels: tuple[int, ...]
    step: int = field(default=_ASCENT, compare=False)
    haggles: int = field(default=0, compare=False)
    """Turns at improving its tolls, to be taken before its next step."""


class LinkingSearch:
    """`note` is called with each new bound. If it `needs_bound`, it overruns to get one."""

    def __init__(
        self,
        structure: BlockStructure,
        search: Search,
        note: Callable[[float], None] = lambda _: None,
        needs_bound: bool = True,
    ) -> None:
        self._structure, self._search, self._note = structure, search, note
        self._linkings, self._caps = structure.linkings(), caps_of(structure)
        shape = len(structure.option_rows), structure.periods
        self._duals = Duals(np.full(shape, 1 / structure.periods))
        """Those of the best solution's linking."""
        self._centre, self._least = tuple(self._linkings[0].tolist()), math.inf
        """The linking that has looked best, and its bound."""
        self._tuned: dict[tuple[int, ...], Duals] = {}
        self._has_choices = structure.assignment(self._linkings[:1]) is None
        self._screen = Screen(structure, search, needs_bound)
        self._tolls: dict[tuple[int, ...], Tolls] = {}
        self._listings = 0
        self._heap: list[_Node] = []
        self._running: dict[Future[tuple[float, Selection | None]], _Node] = {}

    def run(self) -> float:
        """A lower bound. The best solution is the search's."""
        search = self._search
        try:
            self._probe(self._linkings.mean(axis=0))
            # The first screening cannot be cut short, since it gives the first bound.
            spare = search.seconds_left - self._screen.seconds(self._duals)
            seconds = max(
                0.8 * spare, min(search.seconds_left, _LEAST_TO_SEEK), search.seconds_left / 4
            )
            with search.within(0.45 * seconds):
                self._descend()
            with search.within(0.25 * seconds):
                step = _LINEAR if self._has_choices or self._caps else _ASCENT
                self._deepen(_Node(-math.inf, self._centre, step))
            with search.within(0.3 * seconds):
                self._try_each_alone()
            return -math.inf if search.cutoff == -math.inf else self._best_first()
        finally:
            search.cancel()

    def _best_first(self) -> float:
        search = self._search
        heap = self._heap
        duals = self._duals
        batch = _FIRST_BATCH
        waiting, bounds = self._linkings, np.full(len(self._linkings), -np.inf)
        while True:
            # Duals that suit one part of the space are weak elsewhere, so screen again with
            # the latest ones, after ever more linkings have been opened.
            if self._screen.is_due():
                bounds = np.maximum(bounds, self._screen.bounds(waiting, duals))
            doubtful = np.count_nonzero(bounds < search.cutoff)
            order = np.argsort(bounds, kind="stable")[: doubtful + 1]
            waiting, bounds, opened = waiting[order], bounds[order], 0
            while opened == len(waiting) or opened < max(batch, len(waiting) // 40):
                self._collect()
                if opened < len(waiting) and (not heap or bounds[opened] <= heap[0].bound):
                    levels = tuple(waiting[opened].tolist())
                    heapq.heappush(heap, _Node(float(bounds[opened]), levels))
                    opened += 1
                open_nodes = (*heap[:1], *self._running.values())
                self._note(bound := min(search.best_cost, *(node.bound for node in open_nodes)))
                if bound >= search.cutoff or search.seconds_left <= 0:
                    return bound
                if not heap or heap[0].bound >= search.cutoff or len(self._running) == PARALLEL:
                    await_any(
                        list(self._running), min(search.stop.deadline, time.monotonic() + 0.5)
                    )
                    continue
                node = heapq.heappop(heap)
                with search.using(
                    0.1 * 2.0 ** min(max(node.step - _LINEAR, 0), 4)
                ):  # others need their turn
                    outcome = self._advance(node)
                if callable(outcome):
                    self._running[in_background(outcome)] = node
                else:
                    heapq.heappush(heap, outcome)
                duals = self._tuned[node.levels]
            waiting = waiting[opened:]
            bounds = bounds[opened:]
            batch = 2 * batch

    def _collect(self) -> None:
        for future in [future for future in self._running if future.done()]:
            heapq.heappush(self._heap, self._finished(self._running.pop(future), *future.result()))

    def _finished(self, node: _Node, bound: float, found: Selection | None) -> _Node:
        self._search.offer(found, self._caps)
        return replace(node, bound=max(node.bound, bound), step=node.step + 1)

    def _try_each_alone(self) -> None:
        """Where moves may use any resource, no result should be dearer than one resource alone."""
        structure, search = self._structure, self._search
        if self._linkings.shape[1] == 1 or not self._has_choices:
            return
        rows = structure.option_rows
        for resource in range(len(rows) if len(self._linkings) > 1 else 0):
            if (
                search.seconds_left > 0
                and not (rows[:resource] == rows[resource]).all(axis=1).any()
            ):
                view = Alone(structure, resource)
                own = search.rival(search.seconds_left / 2)
                LinkingSearch(view, own, needs_bound=False).run()
                if own.best_cost < search.best_cost:
                    search.offer(view.widened(own.best), self._caps)

    def _descend(self) -> None:
        """Find a good solution and good shares early, by a pattern search on the levels."""
        search, stride = self._search, np.ptp(self._linkings, axis=0) / 4
        while stride.max() >= 0.5 and search.seconds_left > 0:
            before, centre = self._least, np.array(self._centre)
            for offset in (*np.diag(stride), *np.diag(-stride)):
                if search.seconds_left > 0:
                    self._probe(centre + offset)
            stride = stride if self._least < before else stride / 2

    def _probe(self, point: Floats) -> None:
        """Make the nearest linking the centre, if its bound looks lower than the centre's."""
        levels = tuple(self._linkings[np.abs(self._linkings - point).sum(axis=1).argmin()].tolist())
        if levels in self._tuned:
            return
        search, subproblem = self._search, Subproblem(self._structure, levels)
        bound, reduced = subproblem.bound(duals := self._duals)
        if search.best_cost == math.inf:
            duals = search.ascend(subproblem.shortlist(reduced, -1)[0], duals)[1]
            bound, reduced = subproblem.bound(duals)
        enough = min(search.best_cost, self._least + abs(self._least) * _CLEARLY_WORSE)
        if bound < enough and search.seconds_left > 0:
            moves = subproblem.shortlist(reduced, min(enough - bound, subproblem.usual_reach))[0]
            bound, duals = search.ascend(moves, duals, enough)
        self._tuned[levels] = duals
        if bound < self._least:
            self._centre, self._least, self._duals = levels, bound, duals

    def _deepen(self, node: _Node) -> None:
        """Take a promising linking out of turn, for the sake of its solutions."""
        search = self._search
        if search.seconds_left > 0:
            node = self._advanced(node)
        if self._has_choices and node.bound < search.cutoff and search.seconds_left > 0:
            subproblem = Subproblem(self._structure, node.levels)
            duals = self._tuned[node.levels]
            moves = subproblem.shortlist(subproblem.bound(duals)[1], subproblem.usual_reach)[0]
            search.polish(moves, duals, search.tabulate(moves, duals)[1])
        if self._caps and node.bound < search.cutoff and search.seconds_left > 0:
            with search.using(0.03):  # a rounded solution seldom meets the caps
                self._advanced(node)

    def _advanced(self, node: _Node) -> _Node:
        outcome = self._advance(node)
        return self._finished(node, *outcome()) if callable(outcome) else outcome

    def _advance(self, node: _Node) -> _Node | Job:
        search, before = self._search, self._search.best_cost
        subproblem = Subproblem(self._structure, node.levels)
        bound, reduced, duals = self._first_bound(subproblem)
        self._tuned[node.levels] = duals
        if bound < search.cutoff and search.seconds_left > 0:
            moves, left_out = subproblem.shortlist(reduced, search.best_cost - bound)
            ceiling = bound + left_out
            if node.step == _ASCENT:
                bound, duals = search.ascend(moves, duals)
            elif node.step == _TABLES:
                bound = search.tabulate(moves, duals)[0]
            elif node.step == _LINEAR:
                bound, duals = search.tighten(moves, duals)
            elif node.haggles:
                bound = self._haggle(node, moves, duals)
                node.step -= 1
            else:
                # Programs near the bound are small, and their solutions shrink the later ones.
                width = _FIRST_WIDTH * 4 ** min(node.step - _INTEGER, 20)
                outcome = search.branch(moves, duals, width, node.bound, ceiling)
                if not callable(outcome):
                    bound = outcome
                    node.haggles = _HAGGLES if self._is_time_to_haggle(node) else 0
                elif not self._has_choices or node.levels in self._tolls:
                    return outcome
                else:  # HiGHS is slow, so tolls and a better solution are worth seeking first
                    node.haggles, node.step = _HAGGLES, node.step - 1
            bound = min(bound, ceiling)
        self._tuned[node.levels] = duals
        if search.best_cost < before:
            self._duals = duals
        skips = node.step + 1 == _TABLES and not self._has_choices
        return replace(node, bound=max(node.bound, bound), step=node.step + 1 + skips)

    def _is_time_to_haggle(self, node: _Node) -> bool:
        """Ever more seldom between listings, which find only the solutions near the bound."""
        self._listings += 1
        is_due = self._listings > 100 + 4 * len(self._tolls) ** 2
        return is_due and self._has_choices and node.levels not in self._tolls

    def _haggle(self, node: _Node, moves: Moves, duals: Duals) -> float:
        """Some steps on the tolls, which start from those of a neighbour."""
        search, tolls = self._search, self._tolls
        if node.levels not in tolls:
            nearest = min(tolls, key=partial(math.dist, node.levels), default=None)
            tolls[node.levels] = Tolls(
                tolls[nearest].best
                if nearest
                else np.zeros((moves.option_rows.max() + 1, moves.periods))
            )
        bound, resources = search.tabulate(moves, duals, tolls[node.levels])
        if bound < search.cutoff and (_HAGGLES - node.haggles) % 3 == 0:
            search.polish(moves, duals, resources)
        gain = (bound - node.bound) / (search.best_cost - node.bound or 1)
        node.haggles = (
            0 if gain < _WORTH_HAGGLING and node.haggles < _HAGGLES - 1 else node.haggles - 1
        )
        return bound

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
