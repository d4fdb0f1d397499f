"""Proving a structure's optimum: first find a solution within its caps, then branch and bound."""

import logging
import math
import time
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats
from .branch_and_bound import BranchAndBound
from .caps import BUDGET, FIRST_STOCK, NET_BUDGET, PEAK, Caps
from .steps.solver import Solver
from .steps.subproblem import Subproblem
from .structure import BlockStructure, Selection, caps_of
from .views import Feasibility

GAP_LOG = logging.getLogger("mixbus.gap")
"""At debug level, it tells how far a proof, or a series of proofs, has come."""

_QUIET_SECONDS = 1.0  # Shorter proofs log nothing.
_FEASIBILITY_SECONDS = 5.0
"""Seconds for finding a solution within the caps, however short the time limit."""


class Goal(NamedTuple):
    """What is good enough, short of a proof. Each part applies only after its seconds."""

    gap: float = 0.0
    """The bound is within this fraction of the best cost."""
    ceiling: float = math.inf
    """The bound has reached this cost, which `exact` calls its `cutoff`."""
    gap_after: float = 0.0
    ceiling_after: float = 0.0
    enough: float = -math.inf
    """A solution costs no more than this. It applies once the heuristics have had their turn."""


class Proof:
    """`best` and `bound` hold at any time, also after an interrupt. It tries to beat `start`."""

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
        self._solver = Solver(start=start)
        self.bound = -math.inf
        self.bounds: Floats | None = None
        """After a search, a lower bound for each combination of levels."""

    @property
    def best(self) -> Selection | None:
        return self._solver.best if self._solver.best_cost < math.inf else None

    def run(self, bounds: Floats | None = None, margin: float = 0.0) -> tuple[Selection, float]:
        """The best solution found in the time, and a lower bound on any.

        If none meets the caps, it is the nearest to them. The bound is then infinite if that is
        proven, and minus infinity if not.

        Proofs of similar costs can share work. With a `start`, it takes any known `bounds` on the
        combinations of levels. A `margin` makes its own reach up to so far above the best cost.
        """
        structure, start = self._structure, self.best
        if start is None and caps_of(structure):
            deadline = max(self._deadline, time.monotonic() + _FEASIBILITY_SECONDS)
            nearest, is_least = _nearest_to_caps(structure, deadline)
            start = _recosted(structure, nearest)
            if not start.meets(caps_of(structure)):
                return start, math.inf if is_least else -math.inf
        self._solver = Solver(self._deadline - time.monotonic(), start=start)
        self._report(-math.inf)
        search = BranchAndBound(structure, self._solver, self._report, margin)
        bound = search.run(bounds)
        self.bounds = search.bounds()
        return self._solver.best, bound

    def _report(self, bound: float) -> None:
        """Keep the bound, apply the parts of the goal that are due, and log the gap."""
        solver, goal = self._solver, self._goal
        taken = time.monotonic() - self._started
        self.bound, cost = bound, solver.best_cost
        solver.gap = goal.gap if taken >= goal.gap_after else 0.0
        solver.ceiling = goal.ceiling if taken >= goal.ceiling_after else math.inf
        solver.enough = goal.enough if bound > -math.inf else -math.inf
        if taken > _QUIET_SECONDS and math.isfinite(cost - bound):
            percent = 100 * (cost - bound) / (abs(cost) or 1)
            GAP_LOG.debug("proving a cost of %s, gap %.3f%%", f"{cost:,.2f}", percent)


def _nearest_to_caps(structure: BlockStructure, deadline: float) -> tuple[Selection, bool]:
    """The first solution found within the caps; or the nearest, and whether that is proven.

    The stocks and then the net budget are met first, one by one. If some solution then breaks only
    one of the other two caps, the nearest does so by the least. If every solution breaks both, the
    nearest has the least peak, and spends the least for that peak.
    """
    caps, proofs = caps_of(structure), list[bool]()

    def least(aim: int, within: Caps, start: Selection | None) -> Selection:
        """A solution that meets the cap `aim`, or else the one nearest to it."""
        view = Feasibility(structure, aim, within)
        start = start and _recosted(view, start)
        seconds = deadline - time.monotonic()
        solver = Solver(seconds, start, step=float(aim >= PEAK), enough=caps.limits[aim])
        proofs.append(BranchAndBound(view, solver).run() >= solver.cutoff)
        return solver.best

    nearest, met = None, list[int]()
    for cap in (*range(FIRST_STOCK, len(caps.limits)), NET_BUDGET):
        if cap not in caps.finite:
            continue
        if nearest is None or nearest.amounts[cap] > caps.limits[cap]:
            nearest = least(cap, caps.only(met), nearest)
        if nearest.amounts[cap] > caps.limits[cap]:
            return nearest, all(proofs)
        met.append(cap)
    if nearest and nearest.meets(caps):
        return nearest, True

    others, budget = caps.only(met), caps.limits[BUDGET]
    if caps.peak == math.inf:
        return least(BUDGET, others, nearest), all(proofs)
    nearest = least(PEAK, others, nearest)
    if nearest.outlay <= budget:
        return nearest, all(proofs)
    if nearest.peak > caps.peak:
        cheapest = least(BUDGET, others, nearest)
        if cheapest.outlay <= budget:
            return least(PEAK, others._replace(budget=caps.budget), cheapest), all(proofs)
    return least(BUDGET, others._replace(peak=max(caps.peak, nearest.peak)), nearest), all(proofs)


def _recosted(structure: BlockStructure, selection: Selection) -> Selection:
    """The same choices at this structure's costs."""
    allocations = Subproblem(structure, selection.levels).allocations(selection.options)
    place = allocations.block, allocations.period
    same = allocations.mode == selection.resource[place]
    assert selection.labels is not None
    same &= allocations.label == selection.labels[place]
    return allocations.selection(np.flatnonzero(same).reshape(selection.use.shape))
