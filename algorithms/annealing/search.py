"""Simulated annealing with a geometric schedule, fitted to the problem's own cost steps."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ...framework import OPTIMIZERS, Objective, Optimizer, Permutation, Real, Tune
from ...framework.support.arrays import Floats
from ...framework.support.ranking import INFEASIBLE, merit
from ...framework.variables import KINDS
from .moves import BLOCK, Moves, Reorderings, Steps

_FITTING_SHARE = 0.04  # of the run, for the greedy descent
_POLISHING_SHARE = 0.3  # of the run, for a last greedy descent if there are real variables
_FEASIBLE_CHANGE = INFEASIBLE / 1e20  # a larger change of score involves an infeasible design


@OPTIMIZERS.register("annealing")
class Annealing(Optimizer):
    """Simulated annealing, with temperatures fitted to the problem.

    A short greedy descent measures how much moves worsen the cost. The first temperature accepts
    the median worsening with probability `start_acceptance`: T = -worsening / ln(p). The last is
    `cooling` times that. Each step draws `proposals` moves and takes the one that passes
    Metropolis's test by the widest margin; `proposals=1` is the textbook method.
    """

    variable_kinds = tuple(KINDS)

    start_acceptance: Annotated[float, Tune(0.002, 0.8, log=True)] = Field(default=0.2, gt=0, lt=1)
    cooling: Annotated[float, Tune(0.001, 1, log=True)] = Field(default=0.02, gt=0, le=1)
    proposals: Annotated[int, Tune(2, 50, log=True)] = Field(default=10, ge=1, le=10_000)
    step: Annotated[float, Tune(0.005, 0.5, log=True)] = Field(default=0.08, gt=0, le=1)
    """A move's mean length beyond 1, as a share of the variable's range. A real's adapts."""
    pair_rate: Annotated[float, Tune()] = Field(default=0.6, ge=0, le=1)
    """The share of moves that change two variables."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        space = objective.space
        x = objective.sample(rng, 1)[0]
        score = merit(*objective.scores(x))[0]
        moves: Moves = Steps(space, self.proposals, self.step, self.pair_rate)
        if Permutation in space.columns:
            moves = Reorderings(len(space), self.proposals)
        cooling_share = 1 - _FITTING_SHARE - _POLISHING_SHARE * (Real in space.columns)
        first = None
        changes = list[Floats]()
        while objective.remaining and (space.lower < space.upper).any():
            draws = rng.exponential(size=(BLOCK, self.proposals))
            for move, draw in zip(moves.draw(rng), draws, strict=True):
                cooled = (objective.spent - _FITTING_SHARE) / cooling_share
                if first is None and cooled >= 0 and changes:
                    first = self._first_temperature(changes)
                tolerance = draw * (first if first and cooled <= 1 else 0) * self.cooling**cooled
                designs = moves.apply(move, x)
                scores = merit(*objective.scores(designs))
                passed = np.flatnonzero(scores <= score + tolerance)
                if first is None:
                    with np.errstate(invalid="ignore"):  # costs may be infinite
                        changes.append(scores - score)
                else:
                    moves.adapt(move, passed)
                if len(passed):
                    chosen = int(passed[(scores[passed] - tolerance[passed]).argmin()])
                    x, score = designs[chosen], scores[chosen]

    def _first_temperature(self, changes: list[Floats]) -> float:
        """From the changes of score in the later half of the greedy descent."""
        later = np.concatenate(changes[len(changes) // 2 :])
        worsenings = later[(later > 0) & (later < _FEASIBLE_CHANGE)]
        typical = float(np.median(worsenings)) if len(worsenings) else 1.0
        return -typical / math.log(self.start_acceptance)
