"""The totals that every evaluator gives for a batch of designs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ....framework.exact.structure import peak_costs
from ....framework.support.arrays import Floats, Ints

_CELLS_PER_CHUNK = 16_384


class Totals(NamedTuple):
    """An entry per design. All but `cost` are empty unless they were asked for."""

    cost: Floats
    agency: Floats = np.empty(0)
    owned: Ints = np.empty(0, int)
    """(fleets, designs)"""
    revenue: Floats = np.empty(0)

    @property
    def subsidy(self) -> Floats:
        """Fares are added up only if the subsidy is capped. Otherwise it is the agency's cost."""
        return self.agency - self.revenue if len(self.revenue) else self.agency

    @property
    def buses(self) -> Ints:
        return np.add.reduce(self.owned)

    @classmethod
    def of(cls, service: Sequence[Floats], prices: Floats, use: Ints) -> "Totals":
        """Add capital to `service`, which is the cost, then perhaps its operating part and fares.

        `prices` is (fleets, designs), and the buses in `use` are (fleets, periods, designs).
        """
        capital = np.add.reduce(peak_costs(prices, use))
        if len(service) == 1:
            return cls(service[0] + capital)
        return cls(service[0] + capital, service[1] + capital, use.max(axis=1), *service[2:])


def chunk_rows(cells: int) -> int:
    """How many designs to evaluate at a time, if each has this many cells."""
    return max(_CELLS_PER_CHUNK // cells, 16)


def in_chunks(evaluate: Callable[[Ints], Totals], X: Ints, step: int) -> Totals:
    """Evaluate `step` rows at a time, which keeps the temporaries in the processor's cache."""
    if 0 < len(X) <= step:
        return evaluate(X)
    parts = [evaluate(X[start : start + step]) for start in range(0, len(X), step)]
    if not parts:
        return Totals(np.empty(0))
    return Totals._make(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True))
