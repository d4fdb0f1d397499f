"""What a finished run has proven, given the bound that it claims."""

import logging
import math
from typing import NamedTuple

from ..problem import Problem
from ..support.tolerance import reaches, slack
from .best import BestSoFar

_log = logging.getLogger("mixbus")


class Verdict(NamedTuple):
    """These are fields of a `Result`."""

    lower_bound: float | None = None
    proven_optimal: bool = False
    proven_infeasible: bool = False


def verdict(problem: Problem, best: BestSoFar, bound: float | None) -> Verdict:
    """What follows from a lower bound on feasible costs, which is infinite if there are none."""
    if bound is None:
        return Verdict()
    if best.violation > 0:
        return Verdict(proven_infeasible=bound == math.inf and not problem.proof_doubt())
    if doubt := problem.proof_doubt():
        _log.warning("No proof is claimed for %s: %s.", problem, doubt)
        return Verdict()
    if bound > best.cost and not reaches(bound, best.cost + slack(best.cost)):
        raise RuntimeError(f"The lower bound {bound} is above a design's cost, {best.cost}.")
    return Verdict(best.cost, proven_optimal=True) if best.reaches(bound) else Verdict(bound)
