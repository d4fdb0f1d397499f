"""A first design, found as if all groups were alike: a search in a few dimensions only."""

import numpy as np

from ...framework.support.arrays import Floats, Ints
from .grouped import Landscape

_PARENTS, _CHILDREN, _GENERATIONS = 8, 32, 8


def uniform_start(land: Landscape, rng: np.random.Generator) -> Ints:
    """Differential evolution of the links, and of one place in range that all groups share."""
    shape = (_CHILDREN, land.width + len(land.links))
    places = rng.random((_PARENTS + _CHILDREN, shape[1]))
    for _ in range(_GENERATIONS):
        parents = places[land.scores(_designs(land, places)).argsort(kind="stable")[:_PARENTS]]
        base, towards, away = parents[rng.integers(_PARENTS, size=(3, _CHILDREN))]
        children = base + 0.6 * (towards - away) + rng.normal(0, 0.03, shape)
        places = np.vstack([parents, children.clip(0, 1)])
    return land.best_of(_designs(land, places))


def _designs(land: Landscape, places: Floats) -> Ints:
    shared, links = places[:, np.newaxis, : land.width], places[:, land.width :]
    values = land.low + (shared * (land.high - land.low + 1)).astype(np.int64)
    designs = land.with_values(land.lower, values)
    designs[:, land.links] += (links * (land.upper - land.lower + 1)[land.links]).astype(np.int64)
    return land.clip(designs)
