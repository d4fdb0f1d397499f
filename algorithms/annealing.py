"""Simulated annealing with a geometric schedule, fitted to the problem's own cost steps."""

import math

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Objective, Optimizer
from ..framework.support.arrays import Floats, Ints
from ..framework.support.ranking import INFEASIBLE, merit

_FITTING_SHARE = 0.04
_BLOCK = 64


@OPTIMIZERS.register("annealing")
class Annealing(Optimizer):
    """Simulated annealing, with temperatures fitted to the problem.

    A short greedy descent measures how much moves worsen the cost. The first temperature accepts
    the median worsening with probability `start_acceptance`: T = -worsening / ln(p). The last is
    `cooling` times that. Each step draws `proposals` moves and takes the one that passes
    Metropolis's test by the widest margin; `proposals=1` is the textbook method.
    """

    start_acceptance: float = Field(default=0.2, gt=0, lt=1)
    cooling: float = Field(default=0.02, gt=0, le=1)
    proposals: int = Field(default=10, ge=1, le=10_000)
    step: float = Field(default=0.08, gt=0, le=1)
    """A move's mean length beyond 1, as a share of the variable's range."""
    pair_rate: float = Field(default=0.6, ge=0, le=1)
    """The share of moves that change two variables."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        steps = -(-objective.remaining // self.proposals)
        x = objective.sample(rng, 1)[0]
        score = merit(*objective.scores(x))[0]
        if not objective.remaining:
            return
        fitting = np.zeros(math.ceil(_FITTING_SHARE * steps))
        x, score, worsenings = self._walk(x, score, fitting, objective, rng)
        worsenings = worsenings[(worsenings > 0) & (worsenings < INFEASIBLE / 1e20)]
        typical = np.median(worsenings) if len(worsenings) else 1.0
        start, left = -typical / math.log(self.start_acceptance), max(steps - len(fitting), 1)
        for first in range(0, left, 4096):
            progress = np.arange(first, min(first + 4096, left)) / left
            x, score, _ = self._walk(x, score, start * self.cooling**progress, objective, rng)

    def _walk(
        self,
        x: Ints,
        score: float,
        temperatures: Floats,
        objective: Objective,
        rng: np.random.Generator,
    ) -> tuple[Ints, float, Floats]:
        """One step per temperature. Also returns the changes of score in the later half."""
        lower, upper, changes = objective.lower, objective.upper, []
        for start in range(0, len(temperatures), _BLOCK):
            block = temperatures[start : start + _BLOCK, np.newaxis]
            tolerated = block * rng.exponential(size=(len(block), self.proposals))
            for moves, tolerance in zip(
                self._moves(len(block), objective, rng), tolerated, strict=True
            ):
                designs = x + moves
                outside = (designs < lower) | (designs > upper)
                if outside.any():  # turn back, so that a variable on a bound still moves
                    designs = np.minimum(
                        np.maximum(np.where(outside, x - moves, designs), lower), upper
                    )
                scores = merit(*objective.scores(designs))
                with np.errstate(invalid="ignore"):  # costs may be infinite
                    changes.append(scores - score)
                passed = np.flatnonzero(scores <= score + tolerance)
                if len(passed):
                    chosen = int(passed[(scores[passed] - tolerance[passed]).argmin()])
                    x, score = designs[chosen], scores[chosen]
        return x, score, np.concatenate(changes[len(changes) // 2 :])

    def _moves(self, steps: int, objective: Objective, rng: np.random.Generator) -> Ints:
        """(steps, proposals, variables) of displacements."""
        spans, n = objective.upper - objective.lower, steps * self.proposals
        moves = np.zeros((n, len(spans)), np.int64)
        for rows in (np.flatnonzero(rng.random(n) < self.pair_rate), np.arange(n)):
            variable = rng.choice(np.flatnonzero(spans), len(rows))
            length = rng.geometric(1 / (1 + self.step * spans[variable]))
            moves[rows, variable] = length * rng.choice((-1, 1), len(rows))
        return moves.reshape(steps, self.proposals, -1)
