"""Array types, and helpers for flat arrays that are cut into segments."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Designs = NDArray[Any]
"""Floats if any of the problem's variables is real, and otherwise integers."""

_TRUE = np.ones(1, bool)


def segment_starts(labels: Ints) -> Ints:
    """Where each run of equal labels begins."""
    return np.concatenate((_TRUE, labels[1:] != labels[:-1])).nonzero()[0]


def first_minima(values: Floats | Ints, starts: Ints, segment: Ints) -> Ints:
    """The position of each segment's least value; `segment` has each value's."""
    lowest = (values == np.minimum.reduceat(values, starts)[segment]).nonzero()[0]
    if len(lowest) == len(starts):
        return lowest
    return lowest[segment_starts(segment[lowest])]


def expand(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Join the ranges `start .. start + count`; return each element's range and its value."""
    owner = np.arange(len(counts)).repeat(counts)
    offset = starts - (counts.cumsum() - counts)
    return owner, np.arange(len(owner)) + offset[owner]


def step_function(steps: ArrayLike, values: ArrayLike, at: ArrayLike, before: float) -> Floats:
    """The value of the last of the rising `steps` up to each point; `before` if none is."""
    return np.append(before, values)[np.searchsorted(steps, at, side="right")]


def frozen(values: Any) -> NDArray[Any]:
    """A copy that cannot be written to."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def has_nan(values: Floats) -> bool:
    """Whether any value is NaN. `argmin` stops at one, and is far quicker on small arrays."""
    return values.size > 0 and math.isnan(values.item(values.argmin()))
