"""The true fronts of pymoo's problems, where they can be had without downloading.

pymoo's own answer is used, except for the test problems where it is wrong, random or missing.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from itertools import count
from typing import Any

import numpy as np

from .recording.archive import undominated
from .support.arrays import Floats
from .support.global_random import seeded_pymoo

_MOST_DIRECTIONS = 500  # in a layer
_STEPS = 1_001  # along each of DTLZ's position variables
_DTLZ_POINTS = 2_048
_FEASIBLE_POSITION = 0.4  # in every DTLZ problem with constraints
_MOST_WFG_POSITIONS = 14  # pymoo tries every corner of so many variables


def true_front(problem: Any) -> Floats | None:
    """The (points, objectives) of a pymoo problem's front, or None if it is not known."""
    from unittest.mock import patch

    from pymoo.util.remote import Remote

    is_pymoos_own = type(problem).__module__.startswith("pymoo.")
    source = _CORRECTED.get(type(problem).__name__, _as_given) if is_pymoos_own else _as_given
    with (
        patch.object(Remote, "load", side_effect=OSError),
        seeded_pymoo(np.random.default_rng(0)),
        np.errstate(all="ignore"),
        suppress(Exception),  # pymoo raises a plain Exception for a front that it lacks
    ):
        # A copy, since pymoo keeps the answer in the problem, whose fingerprint would then change.
        front = np.array(source(deepcopy(problem)), float)
        if front.shape[1] == problem.n_obj and len(finite := front[np.isfinite(front).all(axis=1)]):
            return finite
    return None


def _as_given(problem: Any) -> Any:
    """pymoo has directions of its own only for some problems, and up to three objectives."""
    with suppress(Exception):
        return problem.pareto_front()
    return problem.pareto_front(ref_dirs=_directions(problem.n_obj))


def _directions(objectives: int) -> Floats:
    """Das and Dennis's, on the unit simplex. If all lie on its edge, a second layer lies within."""
    from pymoo.util.reference_direction import das_dennis

    steps = next(
        n for n in count(1) if math.comb(objectives + n, objectives - 1) > _MOST_DIRECTIONS
    )
    outer = das_dennis(steps, objectives)
    return outer if steps >= objectives else np.vstack((outer, (outer + 1 / objectives) / 2))


def _dtlz_by_evaluation(problem: Any, best_distance: float) -> Floats:
    """The first variables place a design along the front, and the rest set its distance from it.

    Whether a position is feasible and undominated depends on each of its variables alone.
    """
    from scipy.stats.qmc import Sobol

    positions = problem.n_obj - 1
    base = np.where(np.arange(problem.n_var) < positions, _FEASIBLE_POSITION, best_distance)

    def on_the_front(designs: Floats) -> tuple[Floats, Floats]:
        costs, excess = problem.evaluate(designs, return_values_of=["F", "G"])
        feasible = np.flatnonzero((excess <= 0).all(axis=1))
        kept = feasible[undominated(costs[feasible])]
        return designs[kept], costs[kept]

    # The corners hold each objective's extremes, which set the scale of the indicators.
    corners = np.tri(positions + 1, positions, -1)
    shares = np.vstack((corners, Sobol(positions, scramble=False).random(_DTLZ_POINTS)))
    designs = np.tile(base, (len(shares), 1))
    for variable in range(positions):
        line = np.tile(base, (_STEPS, 1))
        line[:, variable] = np.linspace(0, 1, _STEPS)
        values = on_the_front(line)[0][:, variable]
        designs[:, variable] = np.quantile(values, shares[:, variable], method="nearest")
    return on_the_front(designs)[1]


def _c3_dtlz1(problem: Any) -> Floats:
    """It lies on the constraints: the sum of the objectives, plus any one of them, is 1 or more."""
    directions = _directions(problem.n_obj)
    return directions / (1 + directions.min(axis=1, keepdims=True))


def _wfg_ellipsoid(problem: Any) -> Floats:
    directions = _directions(problem.n_obj)
    return problem.S * directions / np.linalg.norm(directions, axis=1, keepdims=True)


def _wfg_by_sampling(problem: Any) -> Any:
    return _as_given(problem) if problem.k <= _MOST_WFG_POSITIONS else None


_CORRECTED: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(
        ("DTLZ5", "DC1DTLZ1", "DC1DTLZ3", "DC3DTLZ1", "DC3DTLZ3"),
        lambda problem: _dtlz_by_evaluation(problem, 0.5),
    ),
    **dict.fromkeys(("DTLZ6", "DTLZ7"), lambda problem: _dtlz_by_evaluation(problem, 0)),
    **dict.fromkeys(("WFG1", "WFG2", "WFG3"), _wfg_by_sampling),
    **dict.fromkeys(("WFG4", "WFG5", "WFG6", "WFG7", "WFG8", "WFG9"), _wfg_ellipsoid),
    "C3DTLZ1": _c3_dtlz1,
    "InvertedDTLZ1": lambda problem: (1 - _directions(problem.n_obj)) / 2,
    "ZDT5": lambda problem: problem.pareto_front(n_pareto_points=31),  # one for each count of bits
}
