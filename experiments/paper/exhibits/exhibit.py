"""One of the paper's tables or figures, recomputed."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...reporting.chart import Chart
from ...reporting.table import Table
from ..verdicts import NumberCheck


@dataclass(frozen=True)
class Exhibit:
    """A section of the report, and the published numbers that it checks."""

    title: str
    blocks: Sequence[str | Table | Chart]
    checks: Sequence[NumberCheck] = ()
    finding: str = ""
    """A sentence for the top of the report."""
