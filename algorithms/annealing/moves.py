"""The neighbours that annealing proposes, for each kind of variable."""

from abc import ABC, abstractmethod

import numpy as np

from ...framework import Real
from ...framework.space import Space
from ...framework.support.arrays import Designs, Ints

BLOCK = 64
"""Steps whose random numbers are drawn at once."""

# A real variable's step settles where a quarter of its moves pass.
_GROWTH, _SHRINKAGE = 0.45, 0.15
_SMALLEST_SCALE = 1e-15


class Moves(ABC):
    """A move is an array with a row for each proposal of one step."""

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Designs:
        """A block of moves."""

    @abstractmethod
    def apply(self, move: Designs, x: Designs) -> Designs:
        """The proposals that the move makes of a design."""

    def adapt(self, move: Designs, passed: Ints) -> None:  # noqa: B027 (most moves do not adapt)
        """Learn from which of the move's proposals passed Metropolis's test."""


class Steps(Moves):
    """Changes one variable, or two at `pair_rate`.

    An integer takes a geometric step, and a choice is redrawn. A real takes a Cauchy step, which
    is at times long enough to leave a basin, and whose scale adapts as in Corana et al. (1987).
    """

    def __init__(self, space: Space, proposals: int, step: float, pair_rate: float) -> None:
        self._space, self._proposals, self._step, self._pair_rate = (
            space,
            proposals,
            step,
            pair_rate,
        )
        self._spans = space.upper - space.lower
        self._choices = list(space.choices)
        self._scales = np.ones(len(space)) if Real in space.columns else None
        """What each variable's step has been multiplied by."""

    def draw(self, rng: np.random.Generator) -> Designs:
        spans, n = self._spans, BLOCK * self._proposals
        moves = np.zeros((n, len(spans)), spans.dtype)
        for rows in (np.flatnonzero(rng.random(n) < self._pair_rate), np.arange(n)):
            variable = rng.choice(np.flatnonzero(spans), len(rows))
            usual = self._step * spans[variable]
            steps = rng.geometric(1 / (1 + usual)) * rng.choice((-1, 1), len(rows))
            if self._scales is not None:
                real_steps = usual * rng.standard_cauchy(len(rows))
                steps = np.where(self._space.is_real[variable], real_steps, steps)
            if self._choices:  # going round the labels by any distance reaches each of the others
                distances = np.ceil(rng.random(len(rows)) * spans[variable])
                steps = np.where(np.isin(variable, self._choices), distances, steps)
            moves[rows, variable] = steps
        return moves.reshape(BLOCK, self._proposals, -1)

    def apply(self, move: Designs, x: Designs) -> Designs:
        lower, upper, choices = self._space.lower, self._space.upper, self._choices
        steps = move if self._scales is None else move * self._scales
        designs = x + steps
        if choices:
            designs[:, choices] %= upper[choices] + 1
        outside = (designs < lower) | (designs > upper)
        if outside.any():  # turn back, so that a variable on a bound still moves
            designs = np.minimum(np.maximum(np.where(outside, x - steps, designs), lower), upper)
        return designs

    def adapt(self, move: Designs, passed: Ints) -> None:
        if self._scales is None:
            return
        change = np.full(len(move), -_SHRINKAGE)
        change[passed] = _GROWTH
        is_moved = move != 0
        change[is_moved[:, ~self._space.is_real].any(axis=1)] = 0  # that says nothing of a real
        # However many proposals there are, one step changes a scale by a factor of e at most.
        factors = np.exp(np.clip(change @ is_moved, -1, 1))
        self._scales = np.clip(self._scales * factors, _SMALLEST_SCALE, 1)


class Reorderings(Moves):
    """With equal chance, reverses a stretch, swaps its ends, or moves one end to the other."""

    def __init__(self, items: int, proposals: int) -> None:
        self._items, self._proposals = items, proposals

    def draw(self, rng: np.random.Generator) -> Designs:
        """Each proposal has its kind, and the two ends of its stretch."""
        shape = BLOCK, self._proposals
        one = rng.integers(self._items, size=shape)
        other = (one + rng.integers(1, self._items, shape)) % self._items
        return np.stack((rng.integers(3, size=shape), one, other), axis=2)

    def apply(self, move: Designs, x: Designs) -> Designs:
        kind, one, other = move.T[..., np.newaxis]
        place = np.arange(self._items)
        is_within = (place >= np.minimum(one, other)) & (place <= np.maximum(one, other))
        reversed_ = one + other - place
        swapped = np.where((place == one) | (place == other), reversed_, place)
        shifted = np.where(place == other, one, place + np.sign(other - one))
        return x[np.where(is_within, np.choose(kind, (reversed_, swapped, shifted)), place)]
