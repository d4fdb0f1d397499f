"""Best-first branch and bound, with a node for each combination of levels.

The node with the lowest bound always takes the next step, so most never reach an integer
program, and that lowest bound is valid whenever time runs out.
"""

import heapq
import math
import time
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from ..support.arrays import Floats
from .nodes import LINEAR, SUBGRADIENT, Node, NodeProcessor
from .screen import Screen
from .steps.highs import PARALLEL, await_any, in_background
from .steps.solver import Solver
from .steps.subproblem import Subproblem
from .structure import BlockStructure, Selection, caps_of

_FIRST_BATCH = 20  # nodes opened before the second screening; the number then doubles
_LEAST_BATCH_FRACTION = 1 / 40  # of the nodes still waiting
_LEAST_HEURISTIC_SECONDS = 2.0  # for a good solution, however long the first bound takes
_CLEARLY_WORSE = 2e-4  # The pattern search leaves a node whose bound is this far above the best.


class BranchAndBound:
    """It calls `report` with each new lower bound. The best solution is kept by the `solver`.

    Each step aims at a bound that is `margin` above the best cost.
    """

    def __init__(
        self,
        structure: BlockStructure,
        solver: Solver,
        report: Callable[[float], None] = lambda _: None,
        margin: float = 0.0,
    ) -> None:
        self._structure, self._solver, self._report = structure, solver, report
        self._combinations, self._caps = structure.linkings(), caps_of(structure)
        self._centre = Node(math.inf, tuple(self._combinations[0].tolist()))
        """The best node of the pattern search."""
        self._processor = NodeProcessor(structure, solver)
        self._screen = Screen(structure, solver)
        self._margin = margin
        self._bounds: Floats = np.full(len(self._combinations), -np.inf)
        self._positions: dict[tuple[int, ...], int] = {}
        """Of each opened node, among the combinations."""
        self._heap: list[Node] = []
        self._running: dict[Future[tuple[float, Selection | None]], Node] = {}

    def bounds(self) -> Floats:
        """A lower bound for each combination of levels."""
        bounds = self._bounds.copy()
        for node in self._heap:
            bounds[self._positions[node.levels]] = node.bound
        return bounds

    def run(self, bounds: Floats | None = None) -> float:
        """Find a good solution by heuristics, then search. Returns a lower bound.

        Known `bounds` replace the heuristics, so the solver must have a good solution already.
        """
        solver = self._solver
        try:
            if bounds is not None:
                self._bounds = bounds.copy()
                return self._best_first()
            self._probe(self._combinations.mean(axis=0))
            # The first screening cannot be cut short, since it gives the first bound. The
            # heuristics may take most of the time that it leaves, and at least a quarter of all.
            screening = self._screen.seconds_for(self._combinations, self._processor.duals)
            left = solver.seconds_left
            seconds = max(0.8 * (left - screening), min(left, _LEAST_HEURISTIC_SECONDS), left / 4)
            with solver.within(0.45 * seconds):
                self._pattern_search()
            with solver.within(0.25 * seconds):
                self._dive(self._centre.levels)
            return -math.inf if solver.cutoff == -math.inf else self._best_first()
        finally:
            solver.cancel()

    def _best_first(self) -> float:
        solver, heap = self._solver, self._heap
        duals, batch = self._processor.duals, _FIRST_BATCH
        waiting = np.arange(len(self._combinations))
        least_pruned = math.inf  # With a gap or a ceiling, a pruned node may hold the optimum.
        while True:
            # Multipliers that suit some levels are weak for others, so each batch of nodes
            # begins by screening those that wait with the latest multipliers.
            unpruned = waiting[self._bounds[waiting] < solver.cutoff]
            if len(unpruned) and self._screen.is_due():
                screened = self._screen.bounds(self._combinations[unpruned], duals)
                self._bounds[unpruned] = np.maximum(self._bounds[unpruned], screened)
            bounds = self._bounds[waiting]
            is_pruned = bounds >= solver.cutoff
            least_pruned = float(bounds[is_pruned].min(initial=least_pruned))
            order = np.argsort(bounds, kind="stable")[: np.count_nonzero(~is_pruned)]
            waiting, bounds, opened = waiting[order], bounds[order], 0
            to_open = max(batch, int(len(waiting) * _LEAST_BATCH_FRACTION))
            while opened == len(waiting) or opened < to_open:
                for future in [future for future in self._running if future.done()]:
                    node = self._processor.finished(self._running.pop(future), *future.result())
                    heapq.heappush(heap, node)
                if opened < len(waiting) and (not heap or bounds[opened] <= heap[0].bound):
                    levels = tuple(self._combinations[waiting[opened]].tolist())
                    self._positions[levels] = waiting[opened]
                    heapq.heappush(heap, Node(float(bounds[opened]), levels))
                    opened += 1
                open_bounds = (node.bound for node in (*heap[:1], *self._running.values()))
                self._report(bound := min(solver.best_cost, least_pruned, *open_bounds))
                if bound >= solver.cutoff or solver.seconds_left <= 0:
                    return bound
                if not heap or heap[0].bound >= solver.cutoff or len(self._running) == PARALLEL:
                    until = min(solver.stop.deadline, time.monotonic() + 0.5)  # to report again
                    await_any(list(self._running), until)
                    continue
                node = heapq.heappop(heap)
                # A step gets a tenth of the time limit, doubled for each integer step so far.
                share = 0.1 * 2.0 ** min(max(node.step - LINEAR, 0), 4)
                with solver.using(share), solver.raised_by(self._margin):
                    outcome = self._processor.advance(node)
                if callable(outcome):
                    self._running[in_background(outcome)] = node
                else:
                    heapq.heappush(heap, outcome)
                duals = self._processor.duals_at[node.levels]
            waiting, batch = waiting[opened:], 2 * batch

    def _pattern_search(self) -> None:
        """Step along each level in turn, and halve the steps when none lowers the bound."""
        stride = np.ptp(self._combinations, axis=0) / 4
        while stride.max() >= 0.5 and self._solver.seconds_left > 0:
            before = self._centre
            for offset in (*np.diag(stride), *np.diag(-stride)):
                if self._solver.seconds_left > 0:
                    self._probe(before.levels + offset)
            stride = stride / 2 if self._centre is before else stride

    def _probe(self, point: Floats) -> None:
        """Bound the node nearest to `point`, and make it the centre if its bound is lower."""
        nearest = np.abs(self._combinations - point).sum(axis=1).argmin()
        levels, least = tuple(self._combinations[nearest].tolist()), self._centre.bound
        if levels in self._processor.duals_at:
            return
        solver, subproblem = self._solver, Subproblem(self._structure, levels)
        bound, reduced = subproblem.bound(duals := self._processor.duals)
        if solver.best_cost == math.inf:  # Each block's best option gives a first solution.
            duals = solver.ascend(subproblem.shortlist(reduced, -1)[0], duals)[1]
            bound, reduced = subproblem.bound(duals)
        enough = min(solver.best_cost, least + abs(least) * _CLEARLY_WORSE)
        if bound < enough and solver.seconds_left > 0:
            threshold = min(enough - bound, subproblem.heuristic_threshold)
            bound, duals = solver.ascend(subproblem.shortlist(reduced, threshold)[0], duals, enough)
        self._processor.duals_at[levels] = duals
        if bound < least:
            self._centre, self._processor.duals = Node(bound, levels), duals

    def _dive(self, levels: tuple[int, ...]) -> None:
        """Process a promising node out of turn, for the sake of its solutions."""
        solver, processor = self._solver, self._processor
        node = Node(-math.inf, levels, LINEAR if processor.is_free or self._caps else SUBGRADIENT)
        if solver.seconds_left > 0:
            node = processor.advance_now(node)
        if processor.is_free and node.bound < solver.cutoff and solver.seconds_left > 0:
            subproblem, duals = Subproblem(self._structure, levels), processor.duals_at[levels]
            near = subproblem.shortlist(subproblem.bound(duals)[1], subproblem.heuristic_threshold)
            solver.local_search(near[0], duals, solver.decompose(near[0], duals)[1])
        if self._caps and node.bound < solver.cutoff and solver.seconds_left > 0:
            with solver.using(0.03):  # Rounding seldom meets the caps, so try a brief integer step.
                processor.advance_now(node)
