"""Best-first search over a structure's linkings.

The linking with the lowest bound always takes the next step, so most never reach an integer
program, and that lowest bound is valid whenever time runs out.
"""

import heapq
import math
import time
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from ..support.arrays import Floats
from .nodes import ASCENT, LINEAR, Node, Stepper
from .screen import Screen
from .steps.allocations import Subproblem
from .steps.highs import PARALLEL, await_any, in_background
from .steps.solver import Search
from .structure import BlockStructure, Selection, caps_of

_FIRST_BATCH = 20
_LEAST_TO_SEEK = 2.0  # seconds for a good solution, however long the first bound takes
_CLEARLY_WORSE = 2e-4


class LinkingSearch:
    """`note` is called with each new bound."""

    def __init__(
        self,
        structure: BlockStructure,
        search: Search,
        note: Callable[[float], None] = lambda _: None,
    ) -> None:
        self._structure, self._search, self._note = structure, search, note
        self._linkings, self._caps = structure.linkings(), caps_of(structure)
        self._centre, self._least = tuple(self._linkings[0].tolist()), math.inf
        """The linking that has looked best, and its bound."""
        self._has_choices = structure.assignment(self._linkings[:1]) is None
        self._stepper = Stepper(structure, search, self._has_choices)
        self._screen = Screen(structure, search)
        self._heap: list[Node] = []
        self._running: dict[Future[tuple[float, Selection | None]], Node] = {}

    def run(self) -> float:
        """A lower bound. The best solution is the search's."""
        search = self._search
        try:
            self._probe(self._linkings.mean(axis=0))
            # The first screening cannot be cut short, since it gives the first bound.
            screening = self._screen.seconds_for(self._linkings, self._stepper.duals)
            left = search.seconds_left
            seconds = max(0.8 * (left - screening), min(left, _LEAST_TO_SEEK), left / 4)
            with search.within(0.45 * seconds):
                self._descend()
            with search.within(0.25 * seconds):
                step = LINEAR if self._has_choices or self._caps else ASCENT
                self._deepen(Node(-math.inf, self._centre, step))
            return -math.inf if search.cutoff == -math.inf else self._best_first()
        finally:
            search.cancel()

    def _best_first(self) -> float:
        search, heap = self._search, self._heap
        duals, batch = self._stepper.duals, _FIRST_BATCH
        waiting, bounds = self._linkings, np.full(len(self._linkings), -np.inf)
        least_pruned = math.inf  # with a gap or a ceiling, a pruned linking may hold the optimum
        while True:
            # Duals that suit one part of the space are weak elsewhere, so screen again with
            # the latest ones, after ever more linkings have been opened.
            if self._screen.is_due():
                bounds = np.maximum(bounds, self._screen.bounds(waiting, duals))
            is_pruned = bounds >= search.cutoff
            least_pruned = float(bounds[is_pruned].min(initial=least_pruned))
            order = np.argsort(bounds, kind="stable")[: np.count_nonzero(~is_pruned)]
            waiting, bounds, opened = waiting[order], bounds[order], 0
            while opened == len(waiting) or opened < max(batch, len(waiting) // 40):
                self._collect()
                if opened < len(waiting) and (not heap or bounds[opened] <= heap[0].bound):
                    levels = tuple(waiting[opened].tolist())
                    heapq.heappush(heap, Node(float(bounds[opened]), levels))
                    opened += 1
                open_bounds = (node.bound for node in (*heap[:1], *self._running.values()))
                self._note(bound := min(search.best_cost, least_pruned, *open_bounds))
                if bound >= search.cutoff or search.seconds_left <= 0:
                    return bound
                if not heap or heap[0].bound >= search.cutoff or len(self._running) == PARALLEL:
                    until = min(search.stop.deadline, time.monotonic() + 0.5)
                    await_any(list(self._running), until)
                    continue
                node = heapq.heappop(heap)
                dearness = min(max(node.step - LINEAR, 0), 4)
                with search.using(0.1 * 2.0**dearness):  # others need their turn
                    outcome = self._stepper.advance(node)
                if callable(outcome):
                    self._running[in_background(outcome)] = node
                else:
                    heapq.heappush(heap, outcome)
                duals = self._stepper.tuned[node.levels]
            waiting = waiting[opened:]
            bounds = bounds[opened:]
            batch = 2 * batch

    def _collect(self) -> None:
        for future in [future for future in self._running if future.done()]:
            node = self._stepper.finished(self._running.pop(future), *future.result())
            heapq.heappush(self._heap, node)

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
        if levels in self._stepper.tuned:
            return
        search, subproblem = self._search, Subproblem(self._structure, levels)
        bound, reduced = subproblem.bound(duals := self._stepper.duals)
        if search.best_cost == math.inf:
            duals = search.ascend(subproblem.shortlist(reduced, -1)[0], duals)[1]
            bound, reduced = subproblem.bound(duals)
        enough = min(search.best_cost, self._least + abs(self._least) * _CLEARLY_WORSE)
        if bound < enough and search.seconds_left > 0:
            moves = subproblem.shortlist(reduced, min(enough - bound, subproblem.usual_reach))[0]
            bound, duals = search.ascend(moves, duals, enough)
        self._stepper.tuned[levels] = duals
        if bound < self._least:
            self._centre, self._least, self._stepper.duals = levels, bound, duals

    def _deepen(self, node: Node) -> None:
        """Take a promising linking out of turn, for the sake of its solutions."""
        search = self._search
        if search.seconds_left > 0:
            node = self._stepper.advance_now(node)
        if self._has_choices and node.bound < search.cutoff and search.seconds_left > 0:
            subproblem = Subproblem(self._structure, node.levels)
            duals = self._stepper.tuned[node.levels]
            moves = subproblem.shortlist(subproblem.bound(duals)[1], subproblem.usual_reach)[0]
            search.polish(moves, duals, search.tabulate(moves, duals)[1])
        if self._caps and node.bound < search.cutoff and search.seconds_left > 0:
            with search.using(0.03):  # a rounded solution seldom meets the caps
                self._stepper.advance_now(node)
