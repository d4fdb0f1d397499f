"""What every way of evaluating designs gives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...framework.exact.structure import peak_costs
from ...framework.support.arrays import Floats, Ints

_CELLS_PER_CHUNK = 16_384


class Totals(NamedTuple):
    """One number per design. The last two are empty unless they were asked for."""

    cost: Floats
    agency: Floats = np.empty(0)
    buses: Floats | Ints = np.empty(0)

    @classmethod
    def of(cls, service: Sequence[Floats], prices: Floats, use: Ints) -> "Totals":
        """From the service cost and perhaps its operating part, and each fleet's buses in use."""
        capital = np.add.reduce(peak_costs(prices, use))
        if len(service) == 1:
            return cls(service[0] + capital)
        return cls(service[0] + capital, service[1] + capital, use.max(axis=1).sum(axis=0))


def chunk_rows(cells: int) -> int:
    """How many designs of so many cells make a chunk."""
    return max(_CELLS_PER_CHUNK // cells, 16)


def in_chunks(evaluate: Callable[[Ints], Totals], X: Ints, step: int) -> Totals:
    """`step` rows at a time, which keeps each pass's temporaries in the processor's cache."""
    if 0 < len(X) <= step:
        return evaluate(X)
    parts = [evaluate(X[start : start + step]) for start in range(0, len(X), step)]
    return Totals(*map(np.concatenate, zip(*parts, strict=True))) if parts else Totals(np.empty(0))
