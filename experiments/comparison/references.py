"""The cost that runs are measured against: declared, or else proven, or else the best seen."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...framework import InputError, Problem, solve
from ...framework.recording.archive import undominated
from ...framework.support.tolerance import beats, reaches
from ...problems import TradeOff
from ...problems.plans.plan import cost_pairs
from ..planning.trade_off.weighted_sum import TOLERANCE, weigh
from ..reporting.table import Styled
from .suite import stored_optimum

PROOF_SECONDS = 10.0

_HUGE_GAP = 1e100  # beyond it, a cost is a stand-in for infinity
_MOST_ENUMERATED = 5_000_000
_TRIAL_DESIGNS = (1, 32, 1_024, 16_384)


class Reference(NamedTuple):
    """The lowest feasible cost known for a problem; infinite if none is."""

    cost: float
    proven: bool

    @property
    def kind(self) -> str:
        """Where it comes from, in words."""
        return "proven optimum" if self.proven else "best seen"

    @property
    def scale(self) -> float:
        """What gaps are shares of. At a reference of zero they are plain differences."""
        return abs(self.cost) or 1.0

    def is_reached_by(self, cost: float) -> bool:
        """Whether a feasible cost is a hit."""
        return self.cost < math.inf and reaches(cost, self.cost)

    def gap(self, cost: float) -> float:
        """How much worse a feasible cost is: 0 for a hit, and otherwise positive."""
        if self.is_reached_by(cost):
            return 0.0
        gap = (cost - self.cost) / self.scale
        return gap if gap < _HUGE_GAP else math.inf

    def styled(self, gap: float) -> Styled:
        """A gap for a table: a percentage, or at a reference of zero a difference."""
        return styled_share(gap) if self.cost else Styled(gap, "+,.4g")


def styled_share(gap: float) -> Styled:
    """As a percentage, without the decimals that a large one has no use for."""
    return Styled(gap, ".3%" if gap < 1 else ",.0%")


class Declared(Reference):
    """A problem's own `optimum`."""

    @property
    def kind(self) -> str:
        return "declared optimum"


class Target(Reference):
    """The cost at which a study ends its runs, so that none can be told apart beyond it."""

    @property
    def kind(self) -> str:
        return "target"


def aimed_at(reference: Reference, target: float | None) -> Reference:
    """What runs that end at `target` are measured against: that, unless none could reach it."""
    if target is None or (reference.proven and not reaches(reference.cost, target)):
        return reference
    return Target(target, proven=False)


def reference_for(problem: Problem, seconds: float = PROOF_SECONDS) -> Reference | None:
    """A stored proof, or what `exact` or enumeration finds in the time. None if neither can."""
    if (stored := stored_optimum(problem)) is not None:
        return Reference(stored, proven=True)
    with suppress(InputError):
        if problem.structure() is not None:
            result = solve(problem, f"exact[time_limit={seconds}]")
        elif _can_enumerate(problem, seconds):
            result = solve(problem, "exhaustive")
        else:
            return None
        if result.feasible:
            return Reference(result.cost, result.proven_optimal)
    return None


def settle(
    name: str, optimum: float | None, found: Sequence[Reference]
) -> tuple[Reference, str | None]:
    """The reference, and a sentence on any contradiction that shows a fault in the problem.

    Args:
        name: The problem's.
        optimum: What the problem declares.
        found: The outcome of the search for a proof, and of each feasible run.
    """
    opening = f"There is a fault in the problem {name}:"
    best = min((each.cost for each in found), default=math.inf)
    proofs = [each for each in found if each.proven]
    claims = proofs if optimum is None else [Declared(optimum, True), *proofs]
    holding = [claim for claim in claims if not beats(best, claim.cost)]
    if len(holding) < len(claims):
        beaten = next(claim for claim in claims if claim not in holding)
        fault = f"a feasible design costs {best!r}, less than its {beaten.kind} of {beaten.cost!r}"
        return next(iter(holding[-1:]), Reference(best, False)), f"{opening} {fault}."
    if optimum is not None and proofs and not reaches(best, optimum):
        fault = f"its least cost is {best!r}, above its declared optimum of {optimum!r}"
        return proofs[0], f"{opening} {fault}."
    return claims[0] if claims else Reference(best, False), None


def _can_enumerate(problem: Problem, seconds: float) -> bool:
    """Whether all designs would be costed in the time, judging by ever larger batches."""
    if problem.size > min(_MOST_ENUMERATED, problem.max_evaluations or _MOST_ENUMERATED):
        return False
    solve(problem, "random", 1, seed=0)  # a first call may load or build things
    for designs in _TRIAL_DESIGNS:
        started = time.perf_counter()
        tried = solve(problem, "random", min(designs, problem.size), seed=0).evaluations
        taken = time.perf_counter() - started
        if taken * problem.size / tried < seconds:
            return True
        if 32 * taken > seconds:  # the next batch alone might outlast the time
            break
    return False


def reference_front(problem: Problem, seconds: float) -> dict[str, Any] | None:
    """For several objectives: the `front` that a proof finds in the time, and if it is `proven`."""
    with suppress(InputError):
        if _can_enumerate(problem, seconds):
            costs = np.array([point.costs for point in solve(problem, "exhaustive").front])
            proven = True
        elif isinstance(problem, TradeOff) and problem.operation.dispatch == "direct":
            done = weigh(problem.operation, seconds, TOLERANCE)
            proven = done[0].proven and done[-1].proven  # the ends set the scale
            plans = [each.plan for each in done if each.proven or not proven]
            costs = cost_pairs(plans)
        else:
            return None
        costs = costs.reshape(-1, len(problem.objective_names))
        if len(costs := costs[np.isfinite(costs).all(axis=1)]):
            return {"front": costs[undominated(costs)].tolist(), "proven": proven}
    return None
