"""How good a front is, against a reference front."""

from typing import NamedTuple

import numpy as np

from .....framework.support.arrays import Floats

CORNER = 1.1
"""The hypervolume's reference point, on each scaled objective."""


class ReferenceFront(NamedTuple):
    """A reference front, which also sets the scale: it runs from 0 to 1 on each objective."""

    front: Floats
    kind: str
    spread: Floats
    """The range of each objective over the runs' fronts too."""

    @property
    def best(self) -> Floats:
        """Each objective's value at 0."""
        return self.front.min(axis=0)

    @property
    def span(self) -> Floats:
        """Each objective's unit. Where the front has no extent, the runs' spread stands in."""
        extent = np.ptp(self.front, axis=0)
        return np.where(extent > 0, extent, np.where(self.spread > 0, self.spread, 1.0))

    def hypervolume(self, front: Floats) -> float:
        """The volume that a front dominates up to the corner, as a share of the reference's."""
        import moocore

        corner = np.full(self.front.shape[1], CORNER)
        ours, full = (moocore.hypervolume(self._scaled(f), ref=corner) for f in (front, self.front))
        return float(ours / full)

    def igd_plus(self, front: Floats) -> float:
        """How far the front falls short of a reference point, on average."""
        import moocore

        return float(moocore.igd_plus(self._scaled(front), ref=self._scaled(self.front)))

    def _scaled(self, front: Floats) -> Floats:
        return (front - self.best) / self.span
