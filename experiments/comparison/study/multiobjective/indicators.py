"""How good a front is, against a reference front."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .....framework.recording.archive import undominated
from .....framework.support.arrays import Floats
from .....framework.support.tolerance import RELATIVE

CORNER = 1.1
"""The hypervolume's reference point, unless one is given, on each scaled objective."""
MOST_OBJECTIVES = 31
"""moocore's limit."""

_DIRECTIONS = 2**15  # that an estimate of the hypervolume averages over
_ROUGH_DIRECTIONS = 2**11
_ALWAYS_EXACT = 4  # objectives
_MOST_EXACT_WORK = 3e7  # points to the power of half the objectives: about a tenth of a second
_MOST_CANDIDATES = 20_000  # for the reference front, if there are many objectives
_MOST_IGD_POINTS = 1_000  # that an estimate of IGD+ averages over
_PENALTY = 1e3  # a cost so many times the largest median is no guide to the size of rounding


class ReferenceFront:
    """The front that others are measured against. Scaled, it runs from 0 to 1 on each objective.

    Args:
        fronts: All that were found for the problem, each as (points, objectives).
        is_last_proven: Whether the last is the reference. Otherwise the best of them all is.
        given: A front that outranks both.
        point: Where hypervolumes end. They are then plain volumes, in the objectives' units.
    """

    def __init__(
        self,
        fronts: Sequence[Floats],
        is_last_proven: bool,
        given: ArrayLike | None = None,
        point: ArrayLike | None = None,
    ) -> None:
        self.kind = "proven front" if is_last_proven else "best front seen"
        self.is_true = is_last_proven or given is not None
        """If not, it is only the best that the runs found."""
        if given is not None:
            fronts, self.kind = [*fronts, np.array(given)], "given front"
        together = np.vstack(fronts)
        candidates = fronts[-1] if self.is_true else together
        if together.shape[1] > _ALWAYS_EXACT and len(candidates) > _MOST_CANDIDATES:
            candidates, self.kind = _sample(candidates, _MOST_CANDIDATES), f"sampled {self.kind}"
        self.front = _without_rounding(candidates, together)
        self.best: Floats = self.front.min(axis=0)
        """Each objective's value at 0."""
        extent, spread = np.ptp(self.front, axis=0), np.ptp(together, axis=0)
        rounding = _rounding(self.best, together)
        self.span: Floats = np.select([extent > rounding, spread > rounding], [extent, spread], 1.0)
        """Each objective's unit. Where the front has no extent, the runs' spread stands in."""
        self.is_point_given = point is not None
        self.point: Floats = self.best + CORNER * self.span if point is None else np.array(point)
        """Where hypervolumes end."""
        points, objectives = max(map(len, [self.front, *fronts])), together.shape[1]
        self.is_estimated = (
            objectives > _ALWAYS_EXACT and points ** (objectives / 2) > _MOST_EXACT_WORK
        )
        """Whether exact indicators would take too long, so that all are estimated."""

    def hypervolume(self, front: Floats) -> float:
        """The volume that a front dominates up to the point, or its share of the reference's."""
        return self._volume(front, _DIRECTIONS if self.is_estimated else None) / self._unit

    def rough_hypervolume(self, front: Floats) -> float:
        """The same, but with many objectives a quicker estimate that is good enough to draw."""
        is_slow = len(self.best) > _ALWAYS_EXACT
        return self._volume(front, _ROUGH_DIRECTIONS if is_slow else None) / self._unit

    def igd_plus(self, front: Floats) -> float:
        """How far the front falls short of a reference point, on average."""
        import moocore

        points = _sample(self.front, _MOST_IGD_POINTS) if self.is_estimated else self.front
        return float(moocore.igd_plus(self._scaled(front), ref=self._scaled(points)))

    @cached_property
    def _unit(self) -> float:
        if self.is_point_given:
            return 1 / float(self.span.prod())
        return self._volume(self.front, _DIRECTIONS if self.is_estimated else None)

    def _volume(self, front: Floats, directions: int | None) -> float:
        """Of the scaled front; estimated if there are `directions` to average over."""
        import moocore

        points, corner = self._scaled(front), self._scaled(self.point)
        if directions:
            return float(moocore.hv_approx(points, corner, nsamples=directions, seed=0))
        return float(moocore.hypervolume(points, ref=corner))

    def _scaled(self, front: Floats) -> Floats:
        return (front - self.best) / self.span


def _sample(points: Floats, most: int) -> Floats:
    return np.random.default_rng(0).permutation(points)[:most]


def _rounding(values: Floats, all_costs: Floats) -> Floats:
    """For values of each objective, the largest differences that are only rounding."""
    sizes = np.abs(all_costs)
    scale = np.minimum(sizes.max(axis=0), _PENALTY * np.median(sizes, axis=0).max())
    return RELATIVE * np.maximum(np.abs(values), scale)


def _without_rounding(costs: Floats, all_costs: Floats) -> Floats:
    """The undominated points, once values that differ only by rounding are made equal.

    Otherwise a poor point that is lower by 1e-16 on one objective would set the scale of the rest.
    """
    order = costs.argsort(axis=0)
    rising = np.take_along_axis(costs, order, axis=0)
    is_new = np.diff(rising, axis=0, prepend=-np.inf) > _rounding(rising, all_costs)
    merged = np.empty_like(costs)
    least_of_its_tie = np.maximum.accumulate(np.where(is_new, rising, -np.inf), axis=0)
    np.put_along_axis(merged, order, least_of_its_tie, axis=0)
    return merged[undominated(merged)]
