"""Compass search within many groups at once, each with the rest of the design fixed."""

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from .grouped import GroupedProblem

_SIGNS = np.array([1, -1])
_UNKNOWN = 2**60


def descend(
    problem: GroupedProblem, x: Ints, groups: Ints, values: Ints, held: Bools | None = None
) -> tuple[Ints, Floats]:
    """Improve each group's value, but for its `held` variables. Returns values and scores."""
    values, scores = values.copy(), problem.score_each(x, groups, values)
    steps = _Steps(np.ones(values.shape, bool) if held is None else ~held)
    low, high = problem.low[groups], problem.high[groups]
    while True:
        tried = tuple(
            each[: problem.batch] for each in steps.open(np.stack([high - values, values - low], 2))
        )
        row, variable, side = tried
        if not len(row):
            return values, scores
        stepped = values[row]
        stepped[np.arange(len(row)), variable] += steps.step[tried] * _SIGNS[side]
        change = np.full(steps.step.shape, np.inf)
        change[tried] = problem.score_each(x, groups[row], stepped) - scores[row]
        moves = np.zeros_like(values)
        if len(gained := np.flatnonzero(change.min(axis=(1, 2)) < 0)):
            moves[gained], scores[gained] = _best_moves(
                problem, x, groups[gained], values[gained], steps.step[gained], change[gained]
            )
        values += moves
        steps.update(change, moves)


def _best_moves(
    problem: GroupedProblem, x: Ints, groups: Ints, values: Ints, step: Ints, change: Floats
) -> tuple[Ints, Floats]:
    """For each group: its best step alone, or all its gaining steps, whichever scores better."""
    gain = change.min(axis=2)
    together = np.where(change[..., 0] == gain, step[..., 0], -step[..., 1]) * (gain < 0)
    alone = together * (np.arange(problem.width) == gain.argmin(axis=1)[:, np.newaxis])
    both = np.concatenate((values + alone, values + together))
    scores = problem.score_each(x, np.tile(groups, 2), both).reshape(2, -1)
    return np.where((scores[1] < scores[0])[:, np.newaxis], together, alone), scores.min(axis=0)


class _Steps:
    """The next step up and down for each variable, as arrays (groups, width, 2).

    A step doubles after a gain, and across a plateau. It is bisected once a longer one has lost.
    """

    def __init__(self, free: Bools) -> None:
        self._first = np.repeat(free[..., np.newaxis], 2, axis=2).astype(np.int64)
        self.step = self._first.copy()
        self._flat = np.zeros_like(self.step)  # the longest step that changed nothing
        self._worse = np.full_like(self.step, _UNKNOWN)  # the shortest that lost
        self._has_moved = np.zeros(len(free), bool)

    def open(self, room: Ints) -> tuple[Ints, ...]:
        """The steps to try now. A group that has moved and has none left tries all once more."""
        self.step = np.minimum(self.step, room)
        self.step[self.step <= self._flat] = 0
        if (again := self._has_moved & ~self.step.any(axis=(1, 2))).any():
            self.step[again] = np.minimum(self._first, room)[again]
            self._flat[again], self._worse[again], self._has_moved[again] = 0, _UNKNOWN, False
        return np.nonzero(self.step)

    def update(self, change: Floats, moves: Ints) -> None:
        """Take in each step's change of score (infinite if untried), and the moves then made."""
        step, is_flat = self.step, change == 0
        lost = (change > 0) & (change < np.inf)
        self._flat[is_flat], self._worse[lost] = step[is_flat], step[lost]
        row, variable = np.nonzero(moves)
        ahead = row, variable, (moves[row, variable] < 0).astype(int)
        behind, length = (row, variable, 1 - ahead[2]), step[ahead]
        self._flat[row, variable], self._has_moved[row] = 0, True
        self._worse[behind] = length
        self._worse[ahead] -= length * (self._worse[ahead] < _UNKNOWN)
        redo = is_flat | lost
        redo[row, variable] = True
        is_open = self._worse == _UNKNOWN
        following = np.where(is_open, 2 * step, (self._flat + self._worse) // 2)
        # Where the other way loses, this is the edge of a plateau, and not worth crossing.
        following[is_flat & is_open & ~is_open[..., ::-1]] = 0
        self.step = np.where(redo, following, step)
