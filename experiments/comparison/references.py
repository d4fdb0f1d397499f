"""The cost that runs are measured against: declared, or else proven, or else the best seen."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...framework.problem import Optimum
from ...framework.support.arrays import Bools, Floats
from ...framework.support.tolerance import beats, reaches, slack
from ..reporting.table import Styled
from .runner.records import RunRecord, SearchRecord

_HUGE_GAP = 1e100  # beyond it, a cost is a stand-in for infinity


@dataclass(frozen=True)
class Reference:
    """The lowest feasible cost known for a problem; infinite if none is."""

    cost: float
    proven: bool
    given_as: str = ""
    """If it was given and not found: "declared optimum", "best known" or "target"."""
    cost_scale: float = 1.0
    """The `scale_of` the problem's costs, which says what counts as reaching zero."""
    tolerance: float = 0.0
    """How far above it a cost is still a hit."""
    ends_runs: bool = False
    """Whether a run ends when it reaches this."""
    is_offset: bool = False
    """Whether its size is arbitrary, as in a suite that shifts each instance's costs."""

    def __iter__(self) -> Iterator[Any]:
        return iter((self.cost, self.proven))

    @property
    def kind(self) -> str:
        """Where it comes from, in words."""
        return self.given_as or ("proven optimum" if self.proven else "best seen")

    @property
    def is_relative(self) -> bool:
        """Whether gaps are shares of it. Otherwise they are plain differences."""
        return bool(self.cost) and not self.is_offset

    @property
    def gap_unit(self) -> float:
        """What differences from it are divided by."""
        return abs(self.cost) if self.is_relative else 1.0

    def is_reached_by(self, cost: float) -> bool:
        """Whether a feasible cost is a hit."""
        return cost <= self._dearest_hit

    def are_reached_by(self, costs: Floats) -> Bools:
        """Which of these feasible costs are hits."""
        return costs <= self._dearest_hit

    def gap(self, cost: float) -> float:
        """How much worse a feasible cost is: 0 for a hit, and otherwise positive."""
        return float(self.gaps(np.array(cost)))

    def gaps(self, costs: Floats) -> Floats:
        """The `gap` of each cost."""
        with np.errstate(all="ignore"):  # costs and the reference may be infinite
            gaps = (costs - self.cost) / self.gap_unit
        return np.where(self.are_reached_by(costs), 0, np.where(gaps < _HUGE_GAP, gaps, np.inf))

    def styled(self, gap: float) -> Styled:
        """A gap for a table: a percentage, or else a difference."""
        return styled_share(gap) if self.is_relative else Styled(gap, "+,.4g")

    @cached_property
    def _dearest_hit(self) -> float:
        if not math.isfinite(self.cost):
            return -math.inf if self.cost < 0 else math.nan
        return self.cost + (self.tolerance or slack(self.cost, self.cost_scale))


def styled_share(gap: float) -> Styled:
    """As a percentage, without the decimals that a large one has no use for."""
    return Styled(gap, ".3%" if gap < 1 else ",.0%")


def choose_reference(
    name: str,
    optimum: Optimum | None,
    target: float | None,
    runs: Sequence[RunRecord],
    search: SearchRecord | None,
) -> tuple[Reference, str | None]:
    """A problem's reference, and a sentence on any contradiction that shows a fault in it.

    Args:
        name: The problem's.
        optimum: What the problem declares.
        target: The cost that ends its runs. It is the reference, unless no run could reach it.
        runs: Its finished runs.
        search: The search for its reference, if there was one.
    """
    found = [Reference(run.best_cost, run.proven_optimal) for run in runs if run.feasible]
    scales, searched = [run.cost_scale for run in runs], []
    if search and search.cost is not None:
        scales, searched = [*scales, search.cost_scale], [Reference(search.cost, search.proven)]
    if not any(record and record.noisy for record in (search, *runs)):
        found = [*searched, *found]
    elif optimum:  # a draw below it is luck, and no fault
        found = []
    else:  # the search's cost was its luckiest draw
        found = [replace(each, proven=False) for each in found]
    scale = max(scales, default=1.0)
    reference, fault = _lowest_that_holds(optimum, found, scale)
    if not reference.given_as and abs(reference.cost) <= slack(0, scale):
        reference = replace(reference, cost=0.0)  # gaps must not be shares of a rounding error
    if target is not None and _is_its_optimum(target, reference, scale):
        reference = replace(reference, ends_runs=True)
    elif target is not None and (not reference.proven or reaches(reference.cost, target, scale)):
        reference = Reference(target, False, "target", ends_runs=True)
    sentence = fault and f"There is a fault in the problem {name}: {fault}."
    return replace(reference, cost_scale=scale), sentence


def _is_its_optimum(target: float, reference: Reference, scale: float) -> bool:
    if reference.tolerance:
        return target == reference.cost + reference.tolerance
    is_equal = reaches(target, reference.cost, scale) and reaches(reference.cost, target, scale)
    return is_equal and reference.kind == "proven optimum"


def _lowest_that_holds(
    optimum: Optimum | None, found: Sequence[Reference], scale: float
) -> tuple[Reference, str | None]:
    """The first claim of optimality that nothing found contradicts, and any contradiction."""
    if optimum and not optimum.is_exact:
        return Reference(optimum.cost, False, "best known", tolerance=optimum.tolerance), None
    best = min((each.cost for each in found), default=math.inf)
    claims = proofs = [each for each in found if each.proven]
    if optimum:
        declared = Reference(optimum.cost, True, "declared optimum", tolerance=optimum.tolerance)
        claims = [declared, *proofs]
    holding = [claim for claim in claims if not beats(best, claim.cost - claim.tolerance, scale)]
    if len(holding) < len(claims):
        beaten = next(claim for claim in claims if claim not in holding)
        fault = f"a feasible design costs {best!r}, less than its {beaten.kind} of {beaten.cost!r}"
        return holding[-1] if holding else Reference(best, False), fault
    if optimum and proofs and not reaches(best, optimum.cost + optimum.tolerance, scale):
        above = f"above its declared optimum of {optimum.cost!r}"
        return proofs[0], f"its least cost is {best!r}, {above}"
    return claims[0] if claims else Reference(best, False), None
