"""A node of the branch and bound, and the order of the steps that raise its lower bound."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..support.arrays import Floats
from .caps import Duals
from .steps.allocations import Allocations
from .steps.decomposition import CopyMultipliers
from .steps.solver import Job, Solver
from .steps.subproblem import Subproblem
from .structure import BlockStructure, Selection, caps_of, resources_of

SUBGRADIENT, DECOMPOSITION, LINEAR, INTEGER = range(4)
"""The steps. The last is repeated, each time with four times as many allocations."""
_FIRST_WIDTH = 100  # allocations in the first integer step
_UPDATES = 8  # rounds of updates to a node's copy multipliers
_LEAST_GAIN = 0.03  # They stop once a round closes less than this fraction of the node's gap.
_SEARCH_EVERY = 3  # rounds between local searches


@dataclass(frozen=True, order=True)
class Node:
    """A combination of levels, its bound so far, and the step that it takes next."""

    bound: float
    levels: tuple[int, ...]
    step: int = field(default=SUBGRADIENT, compare=False)
    updates: int = field(default=0, compare=False)
    """Rounds of updates to its copy multipliers, which come before that step."""


class NodeProcessor:
    """Takes nodes through their steps, starting each from the multipliers of others."""

    def __init__(self, structure: BlockStructure, solver: Solver) -> None:
        self._structure, self._solver = structure, solver
        self.is_free = structure.assignment(structure.linkings()[:1]) is None
        """Whether a block may use any mode, and not just one that is assigned to it."""
        shape = resources_of(structure)[-1] + 1, structure.periods
        self.duals = Duals(np.full(shape, 1 / structure.periods))
        """Those of the node that gave the best solution."""
        self.duals_at: dict[tuple[int, ...], Duals] = {}
        """The best so far for each node that has been opened."""
        self._copy_multipliers: dict[tuple[int, ...], CopyMultipliers] = {}
        self._enumerations = 0

    def advance(self, node: Node) -> Node | Job:
        """The node after its next step; or a job, whose answer goes to `finished`."""
        solver, before = self._solver, self._solver.best_cost
        subproblem = Subproblem(self._structure, node.levels)
        bound, reduced, self.duals_at[node.levels] = self._first_bound(subproblem)
        if bound >= solver.cutoff or solver.seconds_left <= 0:
            return replace(node, bound=max(node.bound, bound), step=self._step_after(node))
        allocations, least_omitted = subproblem.shortlist(reduced, solver.best_cost - bound)
        # A step's bound holds only for the shortlist. This one holds for what did not fit in it.
        omitted_bound = bound + least_omitted
        if node.step < INTEGER:
            outcome = self._relax(node, allocations)
        elif node.updates:
            outcome = self._update_multipliers(node, allocations)
        else:
            outcome = self._integer_step(node, allocations, bound, omitted_bound)
        if callable(outcome):
            return outcome
        if solver.best_cost < before:
            self.duals = self.duals_at[node.levels]
        return replace(outcome, bound=max(node.bound, min(outcome.bound, omitted_bound)))

    def finished(self, node: Node, bound: float, found: Selection | None) -> Node:
        self._solver.offer(found, caps_of(self._structure))
        return replace(node, bound=max(node.bound, bound), step=node.step + 1)

    def advance_now(self, node: Node) -> Node:
        """As `advance`, but any job is done at once."""
        outcome = self.advance(node)
        return self.finished(node, *outcome()) if callable(outcome) else outcome

    def _relax(self, node: Node, allocations: Allocations) -> Node:
        solver, duals = self._solver, self.duals_at[node.levels]
        if node.step == DECOMPOSITION:
            return Node(solver.decompose(allocations, duals)[0], node.levels, LINEAR)
        improve = solver.ascend if node.step == SUBGRADIENT else solver.solve_linear
        bound, self.duals_at[node.levels] = improve(allocations, duals)
        return Node(bound, node.levels, self._step_after(node))

    def _step_after(self, node: Node) -> int:
        """The decomposition adds nothing where modes are assigned."""
        return node.step + 1 if self.is_free else max(node.step + 1, LINEAR)

    def _integer_step(
        self, node: Node, allocations: Allocations, first_bound: float, omitted_bound: float
    ) -> Node | Job:
        # Narrow problems are quick, and the solutions that they find shrink the wider ones.
        width = _FIRST_WIDTH * 4 ** min(node.step - INTEGER, 20)
        outcome = self._solver.solve_restricted(
            allocations, self.duals_at[node.levels], width, node.bound, omitted_bound
        )
        may_update = self.is_free and node.levels not in self._copy_multipliers
        if callable(outcome):  # HiGHS is slow, so first try to close the gap by decomposition.
            return Node(first_bound, node.levels, node.step, _UPDATES) if may_update else outcome
        # Enumeration only finds solutions near the bound, so also update the multipliers, at
        # growing intervals.
        self._enumerations += 1
        is_due = may_update and self._enumerations > 100 + 4 * len(self._copy_multipliers) ** 2
        return Node(outcome, node.levels, node.step + 1, _UPDATES if is_due else 0)

    def _update_multipliers(self, node: Node, allocations: Allocations) -> Node:
        """One round of updates to the copy multipliers, which start from the nearest node's."""
        solver, known, duals = self._solver, self._copy_multipliers, self.duals_at[node.levels]
        if node.levels not in known:
            nearest = min(known, key=partial(math.dist, node.levels), default=None)
            zeros = np.zeros((allocations.option_rows.max() + 1, allocations.periods))
            known[node.levels] = CopyMultipliers(known[nearest].best if nearest else zeros)
        bound, modes = solver.decompose(allocations, duals, known[node.levels])
        taken = _UPDATES - node.updates
        if bound < solver.cutoff and taken % _SEARCH_EVERY == 0:
            solver.local_search(allocations, duals, modes)
        gain = (bound - node.bound) / (solver.best_cost - node.bound or 1)
        has_stalled = gain < _LEAST_GAIN and taken > 1
        return Node(bound, node.levels, node.step, 0 if has_stalled else node.updates - 1)

    def _first_bound(self, subproblem: Subproblem) -> tuple[float, Floats, Duals]:
        """The bound, reduced costs and multipliers: the node's own, or the best of those nearby."""
        levels = subproblem.levels
        if levels in self.duals_at:
            return *subproblem.bound(self.duals_at[levels]), self.duals_at[levels]
        neighbours = [
            (*levels[:resource], level + step, *levels[resource + 1 :])
            for resource, level in enumerate(levels)
            for step in (-1, 1)
        ]
        nearby = [self.duals_at[other] for other in neighbours if other in self.duals_at]
        tried = []
        for duals in {id(duals): duals for duals in (*nearby, self.duals)}.values():
            tried.append((*subproblem.bound(duals), duals))
            if tried[-1][0] >= self._solver.cutoff:
                break
        return max(tried, key=lambda attempt: attempt[0])
