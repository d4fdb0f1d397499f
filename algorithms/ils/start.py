"""A first design, found as if all groups were alike: a search in a few dimensions only."""

import numpy as np

from ...framework.support.arrays import Floats, Ints
from .grouped import GroupedProblem

_PARENTS, _CHILDREN, _GENERATIONS = 8, 32, 8
_DIFFERENTIAL_WEIGHT, _NOISE = 0.6, 0.03


def start_with_groups_alike(problem: GroupedProblem, rng: np.random.Generator) -> Ints:
    """Differential evolution of the links, with every group at the same fraction of its range."""
    shape = (_CHILDREN, problem.width + len(problem.links))
    places = rng.random((_PARENTS + _CHILDREN, shape[1]))
    for _ in range(_GENERATIONS):
        parents = places[
            problem.scores(_designs(problem, places)).argsort(kind="stable")[:_PARENTS]
        ]
        base, towards, away = parents[rng.integers(_PARENTS, size=(3, _CHILDREN))]
        children = base + _DIFFERENTIAL_WEIGHT * (towards - away) + rng.normal(0, _NOISE, shape)
        places = np.vstack([parents, children.clip(0, 1)])
    return problem.best_of(_designs(problem, places))


def _designs(problem: GroupedProblem, places: Floats) -> Ints:
    shared, links = places[:, np.newaxis, : problem.width], places[:, problem.width :]
    values = problem.low + (shared * (problem.high - problem.low + 1)).astype(np.int64)
    designs = problem.with_values(problem.lower, values)
    designs[:, problem.links] += (
        links * (problem.upper - problem.lower + 1)[problem.links]
    ).astype(np.int64)
    return problem.clip(designs)
