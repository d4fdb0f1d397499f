"""Proven optima for problems with a block structure: best-first search over the linkings.

Each linking (a level for every resource) passes through ever dearer steps that raise its lower
bound. The linking with the lowest bound always goes next, so most never reach an integer
program, and that lowest bound is valid whenever time runs out.
"""

import heapq
import math
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, BlockStructure, InputError, Objective, Optimizer, Problem
from ..framework.arrays import Floats, Ints, segment_starts
from ..framework.blocks.moves import Subproblem, cheapest_charged
from ..framework.blocks.search import Search

_SCREEN_CHUNK = 1_000_000


@OPTIMIZERS.register("exact")
class Exact(Optimizer):
    """Proves the optimum from the problem's block structure, with bounds and HiGHS."""

    proves = True

    time_limit: float | None = Field(default=None, gt=0)
    """Seconds, after which it returns its best solution and a lower bound."""
    gap: float = Field(default=0.0, ge=0, lt=1)
    """Stop once the best cost is proven to be within this fraction of the optimum."""

    def check(self, problem: Problem, budget: int | None) -> None:
        if problem.structure() is None:
            raise InputError(
                f"exact needs a block structure, and {type(problem).__name__} declares none. "
                "Use 'exhaustive' on a small space, or a heuristic such as 'ils'."
            )

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        search = Search(self.time_limit or math.inf, self.gap)
        bound = _Proof(objective.structure(), search).run()
        assert search.best is not None
        objective.submit(search.best)
        objective.certify(bound)


class _Step(Enum):
    ASCEND = auto()
    TIGHTEN = auto()
    BRANCH = auto()


@dataclass(order=True)
class _Node:
    """A linking, and the next step that it is due."""

    bound: float
    levels: tuple[int, ...]
    step: _Step = field(default=_Step.ASCEND, compare=False)
    shares: Floats | None = field(default=None, compare=False)
    reach: float = field(default=0.0, compare=False)


class _Proof:
    def __init__(self, structure: BlockStructure, search: Search) -> None:
        self._structure, self._search = structure, search
        self._linkings = structure.linkings()
        self._shares = np.full(
            (len(structure.option_rows), structure.periods), 1 / structure.periods
        )
        """Those of the best solution's linking; they suit its neighbours too."""

    def run(self) -> float:
        """Search until nothing can be better or time is up, and return the lower bound."""
        search = self._search
        self._descend()
        screened = self._screen()
        waiting = np.argsort(screened, kind="stable")[::-1].tolist()
        heap: list[_Node] = []
        while True:
            if waiting and (not heap or screened[waiting[-1]] <= heap[0].bound):
                index = waiting.pop()
                heapq.heappush(heap, _Node(float(screened[index]), self._levels(index)))
            if heap[0].bound >= search.cutoff or search.seconds_left <= 0:
                return min(heap[0].bound, search.best_cost)
            node = heapq.heappop(heap)
            self._advance(node)
            heapq.heappush(heap, node)

    def _levels(self, index: int) -> tuple[int, ...]:
        return tuple(self._linkings[index].tolist())

    def _descend(self) -> None:
        """Find a good solution and good shares early, by a pattern search on the levels."""
        search, linkings = self._search, self._linkings
        spans = linkings.max(axis=0) - linkings.min(axis=0)
        tried: set[int] = set()
        centre, stride = linkings.mean(axis=0), spans / 4
        while search.best is None or (stride.max() >= 0.5 and search.seconds_left > 0):
            before = search.best_cost
            for offset in [0, *np.diag(stride), *np.diag(-stride)]:
                index = int(np.abs(linkings - (centre + offset)).sum(axis=1).argmin())
                if index not in tried and (search.best is None or search.seconds_left > 0):
                    tried.add(index)
                    self._advance(_Node(-math.inf, self._levels(index)))
            assert search.best is not None
            centre = np.array(search.best.levels)
            stride = stride if search.best_cost < before else stride / 2

    def _screen(self) -> Floats:
        """A quick bound on every linking, which lets a block change its option every period."""
        structure, linkings = self._structure, self._linkings
        starts = segment_starts(structure.option_block)
        cheapest = []
        for resource, rows in enumerate(structure.option_rows):
            by_level = np.zeros((linkings[:, resource].max() + 1, structure.periods * len(starts)))
            for level in np.unique(linkings[:, resource]).tolist():
                charged = cheapest_charged(structure.menu(resource, level), self._shares[resource])
                by_level[level] = np.minimum.reduceat(charged[:, rows], starts, axis=1).ravel()
            cheapest.append(by_level)
        any_level = np.min([by_level.min(axis=0) for by_level in cheapest], axis=0).sum()
        bounds = np.full(len(linkings), any_level)
        step = max(_SCREEN_CHUNK // cheapest[0].shape[1], 1)
        for start in range(0, len(linkings), step):
            if self._search.seconds_left <= 0 and start > 0:
                break
            chunk: Ints = linkings[start : start + step].T
            offers = [by_level[levels] for by_level, levels in zip(cheapest, chunk, strict=True)]
            bounds[start : start + step] = np.min(offers, axis=0).sum(axis=1)
        return bounds

    def _advance(self, node: _Node) -> None:
        search, before = self._search, self._search.best_cost
        subproblem = Subproblem(self._structure, node.levels)
        shares = self._shares if node.shares is None else node.shares
        bound, reduced = subproblem.bound(shares)
        if search.best is None:
            search.ascend(subproblem.moves(np.flatnonzero(reduced == 0)), shares)
        if bound < search.cutoff:
            moves = subproblem.moves(np.flatnonzero(reduced <= search.best_cost - bound))
            if node.step is _Step.ASCEND:
                bound, shares = search.ascend(moves, shares)
                node.step = _Step.TIGHTEN
            elif node.step is _Step.TIGHTEN:
                bound, shares = search.tighten(moves, shares)
                node.step = _Step.BRANCH
            else:
                # Programs near the bound are small, and their solutions shrink the later ones.
                node.reach = (
                    4 * node.reach
                    or min(search.best_cost - bound, moves.prices.max() / 16)
                    or math.inf
                )
                bound = search.branch(moves, shares, node.reach)
        node.bound, node.shares = max(node.bound, bound), shares
        if search.best_cost < before:
            self._shares = shares
