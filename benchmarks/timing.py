"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence

Rows = Iterator[Sequence[str]]
"""A table's heading, then its rows."""


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    return statistics.median(seconds(work) for _ in range(repeats))
