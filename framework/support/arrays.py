"""Array types, and helpers for flat arrays that are cut into segments."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def segment_starts(labels: Ints) -> Ints:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.concatenate(([True], labels[1:] != labels[:-1])))


def first_minima(values: Floats, starts: Ints, segment: Ints) -> Ints:
    """The position of each segment's least value; `segment` has each value's."""
    lowest = np.flatnonzero(values == np.minimum.reduceat(values, starts)[segment])
    return lowest[segment_starts(segment[lowest])]


def expand(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Join the ranges `start .. start + count`; return each element's range and its value."""
    owner = np.repeat(np.arange(len(counts)), counts)
    offset = starts - (np.cumsum(counts) - counts)
    return owner, np.arange(len(owner)) + offset[owner]


def frozen(values: Any) -> NDArray[Any]:
    """A copy that cannot be written to."""
    array = np.array(values)
    array.flags.writeable = False
    return array
