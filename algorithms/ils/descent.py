"""Compass search within many groups at once, each in the same context."""

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from .grouped import Landscape

_SIGNS = np.array([1, -1])
_UNKNOWN = 2**60


def descend(
    land: Landscape, x: Ints, groups: Ints, values: Ints, held: Bools | None = None
) -> tuple[Ints, Floats]:
    """Improve each group's value, but for its `held` variables. Returns values and scores."""
    values, scores = values.copy(), land.trial(x, groups, values)
    rays = _Rays(np.ones(values.shape, bool) if held is None else ~held)
    low, high = land.low[groups], land.high[groups]
    while True:
        ray = tuple(
            each[: land.batch] for each in rays.open(np.stack([high - values, values - low], 2))
        )
        row, variable, side = ray
        if not len(row):
            return values, scores
        stepped = values[row]
        stepped[np.arange(len(row)), variable] += rays.step[ray] * _SIGNS[side]
        change = np.full(rays.step.shape, np.inf)
        change[ray] = land.trial(x, groups[row], stepped) - scores[row]
        moves = np.zeros_like(values)
        if len(gained := np.flatnonzero(change.min(axis=(1, 2)) < 0)):
            moves[gained], scores[gained] = _best_moves(
                land, x, groups[gained], values[gained], rays.step[gained], change[gained]
            )
        values += moves
        rays.update(change, moves)


def _best_moves(
    land: Landscape, x: Ints, groups: Ints, values: Ints, step: Ints, change: Floats
) -> tuple[Ints, Floats]:
    """For each group: its best step alone, or all its gaining steps, whichever scores better."""
    gain = change.min(axis=2)
    together = np.where(change[..., 0] == gain, step[..., 0], -step[..., 1]) * (gain < 0)
    alone = together * (np.arange(land.width) == gain.argmin(axis=1)[:, np.newaxis])
    both = np.concatenate((values + alone, values + together))
    scores = land.trial(x, np.tile(groups, 2), both).reshape(2, -1)
    return np.where((scores[1] < scores[0])[:, np.newaxis], together, alone), scores.min(axis=0)


class _Rays:
    """The next step up and down for each variable, as arrays (groups, width, 2).

    A step doubles after a gain, and across a plateau. It is bisected once a longer one has lost.
    """

    def __init__(self, free: Bools) -> None:
        self._first = np.repeat(free[..., np.newaxis], 2, axis=2).astype(np.int64)
        self.step = self._first.copy()
        self._level = np.zeros_like(self.step)  # the longest step that changed nothing
        self._worse = np.full_like(self.step, _UNKNOWN)  # the shortest that lost
        self._has_moved = np.zeros(len(free), bool)

    def open(self, room: Ints) -> tuple[Ints, ...]:
        """The rays to try now. A group that has moved and run out of them tries all once more."""
        self.step = np.minimum(self.step, room)
        self.step[self.step <= self._level] = 0
        if (again := self._has_moved & ~self.step.any(axis=(1, 2))).any():
            self.step[again] = np.minimum(self._first, room)[again]
            self._level[again], self._worse[again], self._has_moved[again] = 0, _UNKNOWN, False
        return np.nonzero(self.step)

    def update(self, change: Floats, moves: Ints) -> None:
        """Take in each ray's change of score (infinite if untried), and the moves then made."""
        step, is_level = self.step, change == 0
        lost = (change > 0) & (change < np.inf)
        self._level[is_level], self._worse[lost] = step[is_level], step[lost]
        row, variable = np.nonzero(moves)
        ahead = row, variable, (moves[row, variable] < 0).astype(int)
        behind, length = (row, variable, 1 - ahead[2]), step[ahead]
        self._level[row, variable], self._has_moved[row] = 0, True
        self._worse[behind] = length
        self._worse[ahead] -= length * (self._worse[ahead] < _UNKNOWN)
        redo = is_level | lost
        redo[row, variable] = True
        is_open = self._worse == _UNKNOWN
        following = np.where(is_open, 2 * step, (self._level + self._worse) // 2)
        # Where the other way loses, this is the edge of a plateau, and not worth crossing.
        following[is_level & is_open & ~is_open[..., ::-1]] = 0
        self.step = np.where(redo, following, step)
