"""The least cost of every load in one period: a multiple-choice knapsack, by dynamic program."""

import math
import time
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints

_MOST_ENTRIES = 1_000_000  # in one table
_SMALL = 2_000  # entries; cropping a smaller table costs more than it saves


class TooLarge(Exception):
    """The work would not fit in the memory, the time or its allowance."""


class Item(NamedTuple):
    resource: int
    use: int
    excess: float
    allocation: int


class LoadTable(NamedTuple):
    """A value for each load, with an axis per resource. It starts at the load `origin`."""

    values: Floats
    origin: tuple[int, ...]

    def within(self, threshold: float) -> "LoadTable":
        """The least box that holds all values up to `threshold`."""
        near, axes = self.values <= threshold, range(self.values.ndim)
        spans = [
            np.logical_or.reduce(near, tuple(a for a in axes if a != axis)).nonzero()[0]
            for axis in axes
        ]
        if not len(spans[0]):
            return LoadTable(np.full([1] * len(axes), np.inf), self.origin)
        values = self.values[tuple(slice(span[0], span[-1] + 1) for span in spans)]
        return LoadTable(
            values, tuple(o + int(s[0]) for o, s in zip(self.origin, spans, strict=True))
        )

    def loads(self) -> list[Ints]:
        """Along each axis, shaped to broadcast."""
        shape = self.values.shape
        return [
            np.arange(start, start + shape[axis]).reshape(-1, *[1] * (len(shape) - axis - 1))
            for axis, start in enumerate(self.origin)
        ]

    def charged(self, charges: Floats) -> Floats:
        return reduce(
            np.add, [charge * load for charge, load in zip(charges, self.loads(), strict=True)]
        )

    def least(self) -> Ints:
        """The load with the least value."""
        return np.add(self.origin, np.unravel_index(self.values.argmin(), self.values.shape))


class Knapsack:
    """`blocks` has each block's items, by resource and rising use. Loads stay below `top`."""

    def __init__(
        self, blocks: list[list[Item]], threshold: float, top: list[int], deadline: float
    ) -> None:
        self.table = LoadTable(np.zeros([1] * len(top)), (0,) * len(top))
        self._steps: list[tuple[LoadTable, list[Item]]] = []
        # Blocks that keep to one resource go first, while the table is small.
        for items in sorted(
            blocks, key=lambda items: items[-1].use * (items[0].resource != items[-1].resource)
        ):
            if time.monotonic() > deadline:
                raise TooLarge
            self._steps.append((self.table, items))
            table = _extended(self.table, items, top)
            self.table = table.within(threshold) if table.values.size > _SMALL else table

    def best_for(self, peaks: LoadTable, charges: Floats) -> Floats:
        """For each peak, the best load within it, charged for what it leaves unused."""
        best = self.table.values - self.table.charged(charges)
        for axis, (loads, origin) in enumerate(zip(peaks.loads(), self.table.origin, strict=True)):
            place = loads.ravel() - origin
            best = np.minimum.accumulate(best, axis=axis).take(place, axis=axis, mode="clip")
            best[(slice(None),) * axis + (place < 0,)] = np.inf
        return best + peaks.charged(charges)

    def allocations_for(self, peak: Ints, charges: Floats) -> list[int]:
        """The allocations that make the best load within one peak."""
        values = self.table.values - self.table.charged(charges)
        fitting = values[tuple(map(slice, peak - self.table.origin + 1))]
        load, allocations = LoadTable(fitting, self.table.origin).least().tolist(), []
        for before, items in reversed(self._steps):
            start = [at - origin for at, origin in zip(load, before.origin, strict=True)]
            tried = []
            for item in items:
                place = start.copy()
                place[item.resource] -= item.use
                if min(place) >= 0 and all(map(int.__lt__, place, before.values.shape)):
                    tried.append((before.values.item(*place) + item.excess, item))
            _, best = min(tried)
            load[best.resource] -= best.use
            allocations.append(best.allocation)
        return allocations


def filled(shape: list[int], value: float) -> Floats:
    if math.prod(shape) > _MOST_ENTRIES:
        raise TooLarge
    return np.full(shape, value)


def _extended(table: LoadTable, items: list[Item], top: list[int]) -> LoadTable:
    """The table after one more block, which takes one of the `items`."""
    old = table.values
    shape = list(table.values.shape)
    origin = list(table.origin)
    least = items[0].use if items[0].resource == items[-1].resource else 0
    origin[items[0].resource] += least
    if len(items) == 1:
        return LoadTable(old + items[0].excess if items[0].excess else old, tuple(origin))
    for resource, use, _, _ in items:
        shape[resource] = old.shape[resource] + use - least
    # With rows of the new length, a shift along any axis is a quick one of the flat array.
    padded = filled([old.shape[0], *shape[1:]], np.inf)
    padded[tuple(map(slice, old.shape))] = old
    strides = [stride // padded.itemsize for stride in padded.strides]
    source = padded.ravel()
    size, total = len(source), math.prod(shape)
    new, shifted = filled([total + strides[0]], np.inf), np.empty_like(source)
    for resource, use, excess, _ in items:
        view = new[(start := (use - least) * strides[resource]) : start + size]
        np.minimum(view, np.add(source, excess, shifted), out=view)
    new = new[:total].reshape(shape)
    fitting = tuple(slice(0, max(end - start, 1)) for start, end in zip(origin, top, strict=True))
    return LoadTable(new[fitting], tuple(origin))
