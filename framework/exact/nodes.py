"""One linking on its way through ever dearer steps, each of which raises its lower bound."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..support.arrays import Floats
from .caps import Duals
from .steps.allocations import Moves, Subproblem
from .steps.decomposition import Tolls
from .steps.solver import Job, Search
from .structure import BlockStructure, Selection, caps_of

ASCENT, TABLES, LINEAR, INTEGER = range(4)
"""The steps. The last is repeated, ever wider."""
_FIRST_WIDTH = 100
_HAGGLES = 8
_WORTH_HAGGLING = 0.03  # the share of its gap that a turn must close


@dataclass(frozen=True, order=True)
class Node:
    """A linking, its bound so far, and the step that it takes next."""

    bound: float
    levels: tuple[int, ...]
    step: int = field(default=ASCENT, compare=False)
    haggles: int = field(default=0, compare=False)
    """Turns at improving its tolls, to be taken before that step."""

    def raised(self, bound: float, steps: int = 1, haggles: int | None = None) -> "Node":
        """With a bound that may be higher, so many `steps` on."""
        haggles = self.haggles if haggles is None else haggles
        return replace(self, bound=max(self.bound, bound), step=self.step + steps, haggles=haggles)


class Stepper:
    """Takes nodes through their steps, and lends what each has learnt to its neighbours."""

    def __init__(self, structure: BlockStructure, search: Search, has_choices: bool) -> None:
        self._structure, self._search, self._has_choices = structure, search, has_choices
        shape = len(structure.option_rows), structure.periods
        self.duals = Duals(np.full(shape, 1 / structure.periods))
        """Those of the best solution's linking."""
        self.tuned: dict[tuple[int, ...], Duals] = {}
        """The best so far of each linking that has been opened."""
        self._tolls: dict[tuple[int, ...], Tolls] = {}
        self._listings = 0

    def advance(self, node: Node) -> Node | Job:
        """The node after its next step; or a job, whose answer goes to `finished`."""
        search, before = self._search, self._search.best_cost
        subproblem = Subproblem(self._structure, node.levels)
        bound, reduced, self.tuned[node.levels] = self._first_bound(subproblem)
        if bound >= search.cutoff or search.seconds_left <= 0:
            return node.raised(bound, self._steps_after(node))
        moves, left_out = subproblem.shortlist(reduced, search.best_cost - bound)
        if node.step < INTEGER:
            outcome = self._relax(node, moves, bound + left_out)
        elif node.haggles:
            outcome = self._haggle(node, moves, bound + left_out)
        else:
            outcome = self._branch(node, moves, bound, bound + left_out)
        if not callable(outcome) and search.best_cost < before:
            self.duals = self.tuned[node.levels]
        return outcome

    def finished(self, node: Node, bound: float, found: Selection | None) -> Node:
        self._search.offer(found, caps_of(self._structure))
        return node.raised(bound)

    def advance_now(self, node: Node) -> Node:
        """As `advance`, but any job is done at once."""
        outcome = self.advance(node)
        return self.finished(node, *outcome()) if callable(outcome) else outcome

    # In each step, `ceiling` is the bound of the moves that were left out for want of room.

    def _relax(self, node: Node, moves: Moves, ceiling: float) -> Node:
        search, duals = self._search, self.tuned[node.levels]
        if node.step == TABLES:
            bound = search.tabulate(moves, duals)[0]
        else:
            improve = search.ascend if node.step == ASCENT else search.tighten
            bound, self.tuned[node.levels] = improve(moves, duals)
        return node.raised(min(bound, ceiling), self._steps_after(node))

    def _branch(self, node: Node, moves: Moves, first_bound: float, ceiling: float) -> Node | Job:
        # Programs near the bound are small, and their solutions shrink the later ones.
        width = _FIRST_WIDTH * 4 ** min(node.step - INTEGER, 20)
        outcome = self._search.branch(moves, self.tuned[node.levels], width, node.bound, ceiling)
        may_haggle = self._has_choices and node.levels not in self._tolls
        if callable(outcome):  # HiGHS is slow, so tolls and a better solution are sought first
            return node.raised(first_bound, 0, _HAGGLES) if may_haggle else outcome
        # Listings find only the solutions near the bound, so haggle too, but ever more seldom.
        self._listings += 1
        is_due = may_haggle and self._listings > 100 + 4 * len(self._tolls) ** 2
        return node.raised(min(outcome, ceiling), 1, _HAGGLES if is_due else 0)

    def _haggle(self, node: Node, moves: Moves, ceiling: float) -> Node:
        """Some steps on the tolls, which start from those of a neighbour."""
        search, tolls, duals = self._search, self._tolls, self.tuned[node.levels]
        if node.levels not in tolls:
            nearest = min(tolls, key=partial(math.dist, node.levels), default=None)
            none = np.zeros((moves.option_rows.max() + 1, moves.periods))
            tolls[node.levels] = Tolls(tolls[nearest].best if nearest else none)
        bound, resources = search.tabulate(moves, duals, tolls[node.levels])
        taken = _HAGGLES - node.haggles
        if bound < search.cutoff and taken % 3 == 0:
            search.polish(moves, duals, resources)
        gain = (bound - node.bound) / (search.best_cost - node.bound or 1)
        has_stalled = gain < _WORTH_HAGGLING and taken > 1
        return node.raised(min(bound, ceiling), 0, 0 if has_stalled else node.haggles - 1)

    def _steps_after(self, node: Node) -> int:
        """Tables of loads tell nothing where the options settle the moves."""
        return 2 if node.step + 1 == TABLES and not self._has_choices else 1

    def _first_bound(self, subproblem: Subproblem) -> tuple[float, Floats, Duals]:
        """The best of the duals at hand: its bound, its reduced costs, and the duals."""
        levels = subproblem.levels
        if levels in self.tuned:
            return *subproblem.bound(self.tuned[levels]), self.tuned[levels]
        neighbours = [
            (*levels[:resource], level + step, *levels[resource + 1 :])
            for resource, level in enumerate(levels)
            for step in (-1, 1)
        ]
        at_hand = [self.tuned[other] for other in neighbours if other in self.tuned]
        tried = []
        for duals in {id(duals): duals for duals in (*at_hand, self.duals)}.values():
            tried.append((*subproblem.bound(duals), duals))
            if tried[-1][0] >= self._search.cutoff:
                break
        return max(tried, key=lambda attempt: attempt[0])
