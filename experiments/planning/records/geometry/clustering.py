"""Clusters of riders: split first at clear gaps, and then by k-means."""

import math
import warnings
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree
from scipy.cluster.vq import kmeans2
from scipy.spatial import KDTree

from .....framework import InputError
from .....framework.support.arrays import Floats, Ints
from .rectangles import fit_rectangle

_SAMPLE = 2_000  # riders that are clustered; the others join the nearest of them
_SMALLEST_GROUP = 0.02  # of the riders; fewer are strays
_MOST_SCATTERED = 0.1  # of the riders; a smaller group is strays too, if widely scattered
_LEAST_GAP = 0.4  # miles
_GAP_OVER_SPACING = 4  # A gap between groups is this many times the spacing within them.
_USUAL_AREA = 6  # square miles
_MOST_BY_DEFAULT = 8
_STARTS = 10  # of k-means, unless there are very many clusters


def group_points(points: Floats, weights: Floats, regions: int | None, seed: int) -> Ints:
    """Each point's region. The order of the points makes no difference."""
    rng = np.random.default_rng(seed)
    order = np.lexsort(points.T)
    size = max(_SAMPLE, 10 * (regions or 0))
    steps = (np.arange(size) + rng.random()) / size * weights.sum()
    sample = points[order[np.searchsorted(weights[order].cumsum(), steps).clip(max=len(order) - 1)]]
    groups = [_without_strays(group) for group in _separate_groups(sample)]
    if len(groups) > (regions or _MOST_BY_DEFAULT):
        groups, regions = [np.concatenate(groups)], regions or _MOST_BY_DEFAULT
    parts = [
        part
        for group, k in zip(groups, _shares(groups, regions), strict=True)
        for part in _k_means(group, k, rng)
    ]
    known, first = np.unique(np.concatenate(parts), axis=0, return_index=True)
    labels = np.repeat(np.arange(len(parts)), list(map(len, parts)))[first]
    return labels[KDTree(known).query(points)[1]]


def _separate_groups(sample: Floats) -> list[Floats]:
    """Single linkage, cut where a gap is far wider than the spacing of the riders on both sides."""
    places, uses = np.unique(sample[:: -(-len(sample) // _SAMPLE)], axis=0, return_counts=True)
    if len(places) < 2:
        return [sample]
    links = linkage(places, "single")
    riders, lengths = list(uses / uses.sum()), [0.0] * len(places)
    for left, right, gap, _ in links:
        riders.append(riders[int(left)] + riders[int(right)])
        lengths.append(lengths[int(left)] + lengths[int(right)] + gap)
    least = max(_LEAST_GAP, 2 * float(np.median(links[:, 2])) * (len(places) > 5))

    def spacing(node: Any) -> float:
        return lengths[node.id] / max(node.count - 1, 1)

    cores, waiting = [], list[Any]([to_tree(links)])
    while waiting:
        node = waiting.pop()
        sides = [
            side for side in (node.left, node.right) if side and riders[side.id] >= _SMALLEST_GROUP
        ]
        sides.sort(key=spacing)
        if (
            len(sides) == 2
            and riders[sides[1].id] < _MOST_SCATTERED
            and spacing(sides[1]) > max(least, _GAP_OVER_SPACING * spacing(sides[0]))
        ):
            sides.pop()
        if len(sides) == 1:
            waiting.append(sides[0])
        elif sides and node.dist > max(least, _GAP_OVER_SPACING * spacing(sides[1])):
            waiting += sides
        else:
            cores.append(places[node.pre_order()])
    labels = np.repeat(np.arange(len(cores)), list(map(len, cores)))
    nearest = labels[KDTree(np.concatenate(cores)).query(sample)[1]]
    return [sample[nearest == label] for label in range(len(cores))]


def _without_strays(group: Floats) -> Floats:
    return group[fit_rectangle(group, np.ones(len(group)))[1]]


def _shares(groups: list[Floats], regions: int | None) -> list[int]:
    """How many regions each group becomes. Each further one goes where it cuts most variance."""
    most = [len(np.unique(group, axis=0)) for group in groups]
    if regions is None:
        most = [
            min(places, _usual_regions(group, len(groups)))
            for places, group in zip(most, groups, strict=True)
        ]
        regions = min(sum(most), _MOST_BY_DEFAULT)
    if sum(most) < regions:
        raise InputError(
            f"--regions is {regions}, but the riders are at only {sum(most)} places. Ask for fewer."
        )
    spreads = [group.var(axis=0).sum() * len(group) for group in groups]
    shares = [1] * len(groups)
    while sum(shares) < regions:
        open_ones = [k for k, share in enumerate(shares) if share < most[k]]
        shares[max(open_ones, key=lambda k: spreads[k] / shares[k] / (shares[k] + 1))] += 1
    return shares


def _usual_regions(group: Floats, groups: int) -> int:
    """A group's default number of regions.

    The model's terminal lies outside a region, so a town that surrounds it gets at least four.
    """
    rectangle, _ = fit_rectangle(group, np.ones(len(group)))
    area = rectangle.length * rectangle.width
    if area > 1 and rectangle.reach(np.zeros((1, 2)))[0] < 0.5:
        return max(4, math.ceil(area / _USUAL_AREA))
    return 1 if groups > 1 or rectangle.line_haul > 0.5 else math.ceil(area / _USUAL_AREA)


def _k_means(group: Floats, parts: int, rng: np.random.Generator) -> list[Floats]:
    if parts == 1:
        return [group]
    starts = _STARTS if parts < 50 else 1
    with warnings.catch_warnings(action="ignore"):  # A start with an empty cluster just loses.
        tries = [kmeans2(group, parts, 30, minit="++", rng=rng) for _ in range(starts)]
    _, labels = min(tries, key=lambda found: ((group - found[0][found[1]]) ** 2).sum())
    return [group[labels == label] for label in np.unique(labels)]
