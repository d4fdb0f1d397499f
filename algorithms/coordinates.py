"""A problem's designs as the points that another library's optimizer moves."""

import numpy as np

from ..framework import Real
from ..framework.space import Space
from ..framework.support.arrays import Designs, Floats


class Coordinates:
    """Leaves out fixed variables, since some operators divide by a variable's range.

    Args:
        space: The problem's.
        scores_choices: Whether a choice among three or more labels becomes a score from 0 to 1 for
            each, of which the highest is chosen. A method that takes steps then sees no order.

    Attributes:
        space: That of the points. It has no columns if every variable is fixed.
    """

    def __init__(self, space: Space, scores_choices: bool = True) -> None:
        self._whole_space = space
        is_free = space.lower < space.upper
        scored = [at for at in space.choices if scores_choices and space.upper[at] > 1]
        is_free[scored] = False
        self._kept = np.flatnonzero(is_free)
        self._keeps_all = len(self._kept) == len(space)
        kept = space.part(self._kept)
        ends = len(kept) + np.cumsum([0, *(space.upper[scored] + 1)], dtype=int)
        self._scores = {at: slice(*ends[n : n + 2]) for n, at in enumerate(scored)}
        added = np.arange(len(kept), ends[-1])
        self.space = Space(
            np.append(kept.lower, np.zeros(len(added))),
            np.append(kept.upper, np.ones(len(added))),
            [f"x{index}" for index in range(ends[-1])],
            kept.columns | {Real: np.append(np.flatnonzero(kept.is_real), added)},
            kept.choices,
        )

    def designs(self, points: Floats | Designs) -> Designs:
        """The design nearest to each point."""
        return self._placed(self.space.nearest(points), points)

    def designs_at(self, points: Designs) -> Designs:
        """As `designs`, for points that are within the bounds and rounded already."""
        return self._placed(points, points)

    def points(self, designs: Designs) -> Designs:
        """A point for each design."""
        points = np.empty((len(designs), len(self.space)), self.space.lower.dtype)
        points[:, : len(self._kept)] = designs[:, self._kept]
        for at, scores in self._scores.items():
            is_chosen = np.arange(scores.stop - scores.start) == designs[:, [at]]
            points[:, scores] = np.where(is_chosen, 0.75, 0.5)  # near enough for others to win
        return points

    def _placed(self, valid: Designs, unclipped: Floats | Designs) -> Designs:
        """Scores are compared as they were given, since those past a bound would tie."""
        if self._keeps_all:
            return valid
        designs = np.tile(self._whole_space.lower, (len(valid), 1))
        designs[:, self._kept] = valid[:, : len(self._kept)]
        for at, scores in self._scores.items():
            designs[:, at] = unclipped[:, scores].argmax(axis=1)
        return designs
