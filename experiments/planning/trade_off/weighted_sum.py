"""The weighted-sum method: minimise agency cost + weight x riders' cost, for many weights."""

import math
import time
from dataclasses import dataclass, replace
from itertools import pairwise

from ....framework import InputError, Selection
from ....framework.exact.proof import Proof
from ....framework.objective import Progress
from ....framework.run import warn_of_naming_mistakes
from ....framework.support.arrays import Floats
from ....framework.support.tolerance import reaches
from ....problems import Operation, Plan
from ....problems.scenario.limits import MAX_WEIGHT
from ...reporting.plan_views.caps import MORE_TIME, require_within_caps

TOLERANCE = 1e-5

_LONGEST_SHARE = 0.25  # One weight may take this share of the time limit.


@dataclass(frozen=True)
class WeightedOptimum:
    """The best plan found for one weight. No plan's weighted cost is below `bound`."""

    weight: float
    plan: Plan
    bound: float
    proven: bool
    selection: Selection
    seconds: float
    size_bounds: Floats | None
    """As `bound`, for each combination of bus sizes."""

    def cost_at(self, weight: float) -> float:
        """The plan's cost if riders' time counts `weight` times."""
        return self.plan.agency_cost + weight * self.plan.rider_cost


def solve_weighted_sums(
    operation: Operation, seconds: float, tolerance: float, progress: Progress | None = None
) -> list[WeightedOptimum]:
    """Optima by rising weight, from 1/8 to 8, until no gap exceeds `tolerance` or time is up."""
    if operation.structure() is None:
        raise InputError(
            f"exact cannot prove {operation.name}. Use an optimizer such as pymoo-nsga2."
        )
    warn_of_naming_mistakes(operation)
    deadline, longest = time.monotonic() + seconds, _LONGEST_SHARE * seconds
    done: list[WeightedOptimum] = []
    for weight in (1.0, 1 / MAX_WEIGHT, MAX_WEIGHT):
        done.append(_solve(operation, weight, longest, done))
    doublings = [2.0, 4.0, 0.25, 0.5]
    while (left := deadline - time.monotonic()) > 0:
        weight = doublings.pop(0) if doublings else _least_certain(done, tolerance)
        if weight is None:
            break
        found = _solve(operation, weight, min(longest, left), done)
        if not found.proven and left < longest:  # The deadline cut it short, so it is dropped.
            break
        done.append(found)
        if progress:
            elapsed = seconds - (deadline - time.monotonic())
            progress(math.ceil(min(elapsed, seconds)), math.ceil(seconds))
    return sorted(done, key=lambda each: each.weight)


def _least_certain(done: list[WeightedOptimum], tolerance: float) -> float | None:
    """The weight with the widest gap per second that its neighbours took, if any gap is left."""
    worth = {}
    for left, right in pairwise(sorted(done, key=lambda each: each.weight)):
        weight, gap = _gap_between(left, right)
        if gap > tolerance:
            # The tenth of a second keeps the quickest proofs from counting as free.
            worth[weight] = gap / (0.1 + math.sqrt(left.seconds * right.seconds))
    return max(worth, key=worth.__getitem__, default=None)


def _gap_between(left: WeightedOptimum, right: WeightedOptimum) -> tuple[float, float]:
    """The weight at which two plans tie, and by what share a plan between them could win there."""
    saving = left.plan.rider_cost - right.plan.rider_cost
    weight = (right.plan.agency_cost - left.plan.agency_cost) / saving if saving > 0 else math.nan
    if not left.weight * (1 + 1e-9) < weight < right.weight * (1 - 1e-9):
        return weight, 0.0
    # The least cost is concave in the weight, so it lies above the line between its two ends.
    along = (weight - left.weight) / (right.weight - left.weight)
    floor = (1 - along) * left.cost_at(left.weight) + along * right.cost_at(right.weight)
    return weight, (left.cost_at(weight) - floor) / (abs(left.cost_at(weight)) or 1)


def _solve(
    operation: Operation, weight: float, seconds: float, done: list[WeightedOptimum]
) -> WeightedOptimum:
    started, structure = time.monotonic(), operation.weighted_structure(weight)
    nearest = min(done, key=lambda each: each.cost_at(weight), default=None)
    start = nearest and replace(nearest.selection, cost=nearest.cost_at(weight))
    proof = Proof(structure, seconds, start=start)
    selection, bound = proof.run(*_bounds_and_margin(done, weight))
    plan = require_within_caps(structure.realise(selection)[2], bound == math.inf, MORE_TIME)
    bound = -math.inf if operation.doubt_at(weight) else bound
    proven = reaches(selection.cost, bound)
    bound = plan.agency_cost + weight * plan.rider_cost if proven else bound
    taken = time.monotonic() - started
    return WeightedOptimum(weight, plan, bound, proven, selection, taken, proof.bounds)


def _bounds_and_margin(done: list[WeightedOptimum], weight: float) -> tuple[Floats | None, float]:
    """For `Proof.run`, from the weights on either side, if their plans are near enough to start it.

    The least cost with given sizes is concave in the weight too, so their bounds interpolate. The
    result prunes only if they exceed the optima by more than the gap at the new weight. The next
    gaps are about a quarter of this one, and a proof's work grows with the margin in buses.
    """
    for left, right in pairwise(sorted(done, key=lambda each: each.weight)):
        is_near = left.weight < weight < right.weight <= 2 * left.weight
        if is_near and left.size_bounds is not None and right.size_bounds is not None:
            along = (weight - left.weight) / (right.weight - left.weight)
            bounds = (1 - along) * left.size_bounds + along * right.size_bounds
            gap = _gap_between(left, right)[1] * abs(left.cost_at(weight))
            bus_price = left.plan.capital_cost / max(left.plan.buses, 1)
            return bounds, max(min(gap / 3, bus_price / 4), 0.0)
    return None, 0.0
