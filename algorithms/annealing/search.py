"""Simulated annealing with a geometric schedule, fitted to the problem's own cost steps."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Objective, Optimizer, Tune
from ..framework.support.arrays import Floats, Ints
from ..framework.support.ranking import INFEASIBLE, merit

_FITTING_SHARE = 0.04  # of the run, for the greedy descent
_BLOCK = 64  # steps whose random numbers are drawn at once
_FEASIBLE_CHANGE = INFEASIBLE / 1e20  # a larger change of score involves an infeasible design


@OPTIMIZERS.register("annealing")
class Annealing(Optimizer):
    """Simulated annealing, with temperatures fitted to the problem.

    A short greedy descent measures how much moves worsen the cost. The first temperature accepts
    the median worsening with probability `start_acceptance`: T = -worsening / ln(p). The last is
    `cooling` times that. Each step draws `proposals` moves and takes the one that passes
    Metropolis's test by the widest margin; `proposals=1` is the textbook method.
    """

    start_acceptance: Annotated[float, Tune(0.002, 0.8, log=True)] = Field(default=0.2, gt=0, lt=1)
    cooling: Annotated[float, Tune(0.001, 1, log=True)] = Field(default=0.02, gt=0, le=1)
    proposals: Annotated[int, Tune(2, 50, log=True)] = Field(default=10, ge=1, le=10_000)
    step: Annotated[float, Tune(0.005, 0.5, log=True)] = Field(default=0.08, gt=0, le=1)
    """A move's mean length beyond 1, as a share of the variable's range."""
    pair_rate: Annotated[float, Tune()] = Field(default=0.6, ge=0, le=1)
    """The share of moves that change two variables."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        lower, upper = objective.lower, objective.upper
        x = objective.sample(rng, 1)[0]
        score = merit(*objective.scores(x))[0]
        first = None
        changes = list[Floats]()
        while objective.remaining:
            draws = rng.exponential(size=(_BLOCK, self.proposals))
            for moves, draw in zip(self._moves(_BLOCK, objective, rng), draws, strict=True):
                cooled = (objective.spent - _FITTING_SHARE) / (1 - _FITTING_SHARE)
                if first is None and cooled >= 0 and changes:
                    first = self._first_temperature(changes)
                tolerance = draw * (first or 0) * self.cooling**cooled
                designs = x + moves
                outside = (designs < lower) | (designs > upper)
                if outside.any():  # turn back, so that a variable on a bound still moves
                    designs = np.minimum(
                        np.maximum(np.where(outside, x - moves, designs), lower), upper
                    )
                scores = merit(*objective.scores(designs))
                if first is None:
                    with np.errstate(invalid="ignore"):  # costs may be infinite
                        changes.append(scores - score)
                passed = np.flatnonzero(scores <= score + tolerance)
                if len(passed):
                    chosen = int(passed[(scores[passed] - tolerance[passed]).argmin()])
                    x, score = designs[chosen], scores[chosen]

    def _first_temperature(self, changes: list[Floats]) -> float:
        """From the changes of score in the later half of the greedy descent."""
        later = np.concatenate(changes[len(changes) // 2 :])
        worsenings = later[(later > 0) & (later < _FEASIBLE_CHANGE)]
        typical = float(np.median(worsenings)) if len(worsenings) else 1.0
        return -typical / math.log(self.start_acceptance)

    def _moves(self, steps: int, objective: Objective, rng: np.random.Generator) -> Ints:
        """(steps, proposals, variables) of displacements."""
        spans, n = objective.upper - objective.lower, steps * self.proposals
        moves = np.zeros((n, len(spans)), np.int64)
        for rows in (np.flatnonzero(rng.random(n) < self.pair_rate), np.arange(n)):
            variable = rng.choice(np.flatnonzero(spans), len(rows))
            length = rng.geometric(1 / (1 + self.step * spans[variable]))
            moves[rows, variable] = length * rng.choice((-1, 1), len(rows))
        return moves.reshape(steps, self.proposals, -1)
