"""Why some published numbers differ from ours. Each cause computes its own evidence."""

from ...problems import MFV
from ..comparison.suite import proven_optimum
from .computation import Computation
from .published import published
from .verdicts import Explanation, agrees

_FULL_BUSES, _MISPRINT = "Exactly full buses", "A probable misprint"


def full_buses(work: Computation, operation: str) -> Explanation | None:
    """Tables 3 and 5: a cheaper design has a cell of exactly full buses."""
    printed = published()["plans"][operation]
    ours = work.optimum(operation).solution
    full = [cell for cell in ours.cells if cell.load and abs(cell.load - 1) < 1e-9]
    strict = work.optimum_without_full_buses(operation)
    if (
        not full
        or strict.x.tolist() != printed["design"]
        or not agrees(printed["total_cost"], strict.cost)
    ):
        return None
    return Explanation(
        _FULL_BUSES,
        f"Our {operation} optimum has exactly full buses in region {full[0].region}, period "
        f"{full[0].period}. Count those as overloaded, and the optimum is the published design at "
        f"{strict.cost:,.2f}. Floating-point rounding is the likely reason.",
    )


def published_baseline(
    work: Computation, operation: str, printed: str, recomputed: float
) -> Explanation | None:
    """Table 14: a percentage that starts from the published SFC or MFC baseline."""
    if not agrees(printed, recomputed) or not full_buses(work, operation):
        return None
    return Explanation(
        "A baseline with exactly full buses",
        f"It follows from the {operation} baseline (exactly full buses): from the published "
        f"design's cost we get {recomputed:.2f}.",
    )


def unused_fleet(work: Computation, region: str, printed: str) -> Explanation | None:
    """Table 8: a fleet that has no buses costs the same at any size."""
    ours = work.regions_alone[region]
    fixed = ours.solution.scenario.override({"conventional.bus_sizes": [int(printed)]})
    theirs = proven_optimum(MFV(fixed))
    if abs(theirs.cost - ours.cost) > 1e-6 or len(theirs.solution.fleets) > 1:
        return None
    return Explanation(
        "A fleet without buses",
        f"Region {region} uses no conventional bus, so their size is free: {printed} seats cost "
        f"the same, {theirs.cost:,.2f}.",
    )


def misprinted_sum(computed: float) -> Explanation | None:
    """Table 8: the total is not the sum of the costs printed above it."""
    total = sum(float(row.split()[2]) for row in published()["sharing"]["regions"].values())
    if abs(total - computed) > 0.2:
        return None
    return Explanation(
        _MISPRINT, f"The four printed regional costs sum to {total:,.1f}, as ours do."
    )


def misprinted_digit(printed: str, computed: float, proven: bool) -> Explanation | None:
    """Table 14: a cost that is below the proven optimum, and one digit away from it."""
    digits = sum(a != b for a, b in zip(printed, f"{computed:.1f}", strict=False))
    if digits != 1 or not proven or float(printed) > computed:
        return None
    return Explanation(
        _MISPRINT,
        f"{float(printed):,.1f} is below the proven optimum, and differs from it in one digit.",
    )
