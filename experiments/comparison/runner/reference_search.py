"""Looking for a problem's optimum, or its true front, within a few seconds."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ....framework import InputError, Problem, Result
from ....framework.problem import objective_count
from ....framework.recording.archive import undominated
from ....framework.run import prepared, run
from ....framework.support.arrays import Floats
from ....problems import TradeOff
from ....problems.plans.plan import cost_pairs
from ...planning.trade_off.weighted_sum import TOLERANCE, solve_weighted_sums
from ..suite import stored_optimum
from .records import SearchRecord

PROOF_SECONDS = 10.0

_MOST_ENUMERATED = 5_000_000
_TRIAL_DESIGNS = (1, 32, 1_024, 16_384)


def search_for_reference(problem: Problem, seconds: float) -> SearchRecord:
    """The record of a stored proof, or of what `exact` or enumeration finds in the time."""
    if (stored := stored_optimum(problem)) is not None:
        return SearchRecord(cost=stored, proven=True)
    has_several = objective_count(problem) > 1
    with suppress(InputError):
        if not has_several and problem.structure() is not None:
            return _record(_run(problem, f"exact[time_limit={seconds}]"))
        if _can_enumerate(problem, seconds):
            # Its pace can fall, as when a front of many objectives keeps growing.
            return _record(_run(problem, "exhaustive", time_limit=2 * seconds))
        if isinstance(problem, TradeOff) and problem.operation.dispatch == "direct":
            done = solve_weighted_sums(problem.operation, seconds, TOLERANCE)
            proven = done[0].proven and done[-1].proven  # the ends set the scale
            plans = [each.plan for each in done if each.proven or not proven]
            return _front(cost_pairs(plans), proven)
    return SearchRecord()


def _record(result: Result) -> SearchRecord:
    found = SearchRecord()
    if result.front:
        found = _front(np.array([point.costs for point in result.front]), result.proven_optimal)
    elif result.feasible:
        found = SearchRecord(cost=result.cost, proven=result.proven_optimal)
    return replace(found, noisy=result.noisy, cost_scale=result.cost_scale)


def _front(costs: Floats, proven: bool) -> SearchRecord:
    finite = costs[np.isfinite(costs).all(axis=-1)]
    if not finite.size:
        return SearchRecord()
    return SearchRecord(front=finite[undominated(finite)].tolist(), proven=proven)


def _can_enumerate(problem: Problem, seconds: float) -> bool:
    """Whether all designs would be costed in the time, judging by ever larger batches."""
    if problem.size > min(_MOST_ENUMERATED, problem.max_evaluations or _MOST_ENUMERATED):
        return False
    _run(problem, "random", budget=1)  # a first call may load or build things
    for designs in _TRIAL_DESIGNS:
        started = time.perf_counter()
        tried = _run(problem, "random", budget=int(min(designs, problem.size))).evaluations
        taken = time.perf_counter() - started
        if taken * problem.size / tried < seconds:
            return True
        if 32 * taken > seconds:  # the next batch alone might outlast the time
            break
    return False


def _run(problem: Problem, optimizer: str, **controls: Any) -> Result:
    return run(problem, *prepared(problem, optimizer, **controls), seed=0)
