"""A node of the branch and bound, and the order of the steps that raise its lower bound."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..support.arrays import Floats, Ints
from .caps import Duals
from .steps.allocations import Allocations
from .steps.decomposition import CopyMultipliers
from .steps.solver import Job, Solver
from .steps.subproblem import Subproblem
from .structure import BlockStructure, Selection, caps_of, resources_of

SUBGRADIENT, DECOMPOSITION, LINEAR, INTEGER = range(4)
"""The steps. The last is repeated, each time with four times as many allocations."""
_FIRST_WIDTH = 100  # allocations in the first integer step
_FIRST_STEPS, _STEPS = 2, 6  # of the copy multipliers: in the decomposition, and in a later round
_UPDATES = 7  # rounds before an integer program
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
        self._multipliers_at: dict[tuple[int, ...], Floats] = {}
        """The best copy multipliers for each node that has been decomposed."""
        self._updated: dict[tuple[int, ...], CopyMultipliers] = {}
        """Those of the nodes that have had their rounds before an integer program."""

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
        if node.updates:
            outcome = self._update_multipliers(node, allocations)
        elif node.step < INTEGER:
            outcome = self._relax(node, allocations)
        else:
            outcome = self._integer_step(node, allocations, bound, omitted_bound)
        if callable(outcome):
            return outcome
        if solver.best_cost < before:
            self.duals = self.duals_at[node.levels]
        bound = min(outcome.bound, omitted_bound, solver.best_cost)
        return replace(outcome, bound=max(node.bound, bound))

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
            multipliers = self._nearest_multipliers(node, allocations)
            bound = self._decompose(node, allocations, multipliers, _FIRST_STEPS)[0]
            return Node(bound, node.levels, LINEAR, updates=1)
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
        if not callable(outcome):
            return Node(outcome, node.levels, node.step + 1)
        if self.is_free and node.levels not in self._updated:
            # HiGHS is slow, so first try to close the gap by decomposition.
            return Node(first_bound, node.levels, node.step, _UPDATES)
        return outcome

    def _update_multipliers(self, node: Node, allocations: Allocations) -> Node:
        """One round of updates to the copy multipliers, and now and then a local search."""
        solver, levels = self._solver, node.levels
        multipliers = self._updated.get(levels) or self._nearest_multipliers(node, allocations)
        if node.step >= INTEGER:
            self._updated[levels] = multipliers
        bound, modes = self._decompose(node, allocations, multipliers, _STEPS)
        if bound < solver.cutoff and node.updates % _SEARCH_EVERY == 1:
            solver.local_search(allocations, self.duals_at[levels], modes)
        gain = (bound - node.bound) / (solver.best_cost - node.bound or 1)
        has_stalled = gain < _LEAST_GAIN and _UPDATES - node.updates > 1
        return Node(bound, levels, node.step, 0 if has_stalled else node.updates - 1)

    def _decompose(
        self, node: Node, allocations: Allocations, multipliers: CopyMultipliers, steps: int
    ) -> tuple[float, Ints]:
        """As the solver's, but it keeps the best copy multipliers for other nodes to start from."""
        solver = self._solver
        bound, modes = solver.decompose(allocations, self.duals_at[node.levels], multipliers, steps)
        is_pruned = bound >= solver.cutoff  # The values that did so are not yet the `best`.
        self._multipliers_at[node.levels] = multipliers.values if is_pruned else multipliers.best
        return bound, modes

    def _nearest_multipliers(self, node: Node, allocations: Allocations) -> CopyMultipliers:
        """Copy multipliers that start from the node's own, or else from the nearest node's."""
        nearest = min(self._multipliers_at, key=partial(math.dist, node.levels), default=None)
        zeros = np.zeros((allocations.option_rows.max() + 1, allocations.periods))
        return CopyMultipliers(self._multipliers_at[nearest] if nearest else zeros)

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
