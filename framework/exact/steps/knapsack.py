"""The least cost of every load in one period: a knapsack, by a dynamic program over the blocks."""

import math
import time
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints

_ROOM = 1_000_000
"""Entries in one table."""
_SMALL = 2_000  # entries; cropping a smaller table costs more than it saves


class TooMuch(Exception):
    """The work would not fit in the memory or the time."""


class Choice(NamedTuple):
    resource: int
    use: int
    excess: float
    move: int


class Table(NamedTuple):
    """A value for each load, with an axis per resource. It starts at the load `origin`."""

    values: Floats
    origin: tuple[int, ...]

    def within(self, reach: float) -> "Table":
        """The least box that holds all values up to `reach`."""
        near, axes = self.values <= reach, range(self.values.ndim)
        spans = [
            np.logical_or.reduce(near, tuple(a for a in axes if a != axis)).nonzero()[0]
            for axis in axes
        ]
        if not len(spans[0]):
            return Table(np.full([1] * len(axes), np.inf), self.origin)
        values = self.values[tuple(slice(span[0], span[-1] + 1) for span in spans)]
        return Table(values, tuple(o + int(s[0]) for o, s in zip(self.origin, spans, strict=True)))

    def loads(self) -> list[Ints]:
        """Along each axis, shaped to broadcast."""
        spans = (np.arange(o, o + n) for o, n in zip(self.origin, self.values.shape, strict=True))
        return list(np.ix_(*spans))

    def charged(self, charges: Floats) -> Floats:
        return reduce(
            np.add, [charge * load for charge, load in zip(charges, self.loads(), strict=True)]
        )

    def least(self) -> Ints:
        return np.add(self.origin, np.unravel_index(self.values.argmin(), self.values.shape))


class Loads:
    """`blocks` has each block's choices, by resource and rising use. Loads stay below `top`."""

    def __init__(
        self, blocks: list[list[Choice]], reach: float, top: list[int], deadline: float
    ) -> None:
        self.table = Table(np.zeros([1] * len(top)), (0,) * len(top))
        self._steps: list[tuple[Table, list[Choice]]] = []
        # Those that keep to one resource go first, while the table is small.
        for own in sorted(
            blocks, key=lambda own: own[-1].use * (own[0].resource != own[-1].resource)
        ):
            if time.monotonic() > deadline:
                raise TooMuch
            self._steps.append((self.table, own))
            table = _extended(self.table, own, top)
            self.table = table.within(reach) if table.values.size > _SMALL else table

    def best_for(self, peaks: Table, charges: Floats) -> Floats:
        """For each peak, the best load within it, charged for what it leaves unused."""
        best = self.table.values - self.table.charged(charges)
        for axis, (loads, origin) in enumerate(zip(peaks.loads(), self.table.origin, strict=True)):
            place = loads.ravel() - origin
            best = np.minimum.accumulate(best, axis=axis).take(place, axis=axis, mode="clip")
            best[(slice(None),) * axis + (place < 0,)] = np.inf
        return best + peaks.charged(charges)

    def moves_for(self, peak: Ints, charges: Floats) -> list[int]:
        """Those that make the best load within one peak."""
        values = self.table.values - self.table.charged(charges)
        fitting = values[tuple(map(slice, peak - self.table.origin + 1))]
        load, moves = Table(fitting, self.table.origin).least().tolist(), []
        for before, own in reversed(self._steps):
            start = [at - origin for at, origin in zip(load, before.origin, strict=True)]
            tried = []
            for choice in own:
                place = start.copy()
                place[choice.resource] -= choice.use
                if min(place) >= 0 and all(map(int.__lt__, place, before.values.shape)):
                    tried.append((before.values.item(*place) + choice.excess, choice))
            _, best = min(tried)
            load[best.resource] -= best.use
            moves.append(best.move)
        return moves


def filled(shape: list[int], value: float) -> Floats:
    if math.prod(shape) > _ROOM:
        raise TooMuch
    return np.full(shape, value)


def _extended(table: Table, own: list[Choice], top: list[int]) -> Table:
    old = table.values
    shape = list(table.values.shape)
    origin = list(table.origin)
    least = own[0].use if own[0].resource == own[-1].resource else 0
    origin[own[0].resource] += least
    if len(own) == 1:
        return Table(old + own[0].excess if own[0].excess else old, tuple(origin))
    for resource, use, _, _ in own:
        shape[resource] = old.shape[resource] + use - least
    # With rows of the new length, a shift along any axis is a quick one of the flat array.
    padded = filled([old.shape[0], *shape[1:]], np.inf)
    padded[tuple(map(slice, old.shape))] = old
    strides = [stride // padded.itemsize for stride in padded.strides]
    source = padded.ravel()
    size, total = len(source), math.prod(shape)
    new, shifted = filled([total + strides[0]], np.inf), np.empty_like(source)
    for resource, use, excess, _ in own:
        view = new[(start := (use - least) * strides[resource]) : start + size]
        np.minimum(view, np.add(source, excess, shifted), out=view)
    new = new[:total].reshape(shape)
    fitting = tuple(slice(0, max(end - start, 1)) for start, end in zip(origin, top, strict=True))
    return Table(new[fitting], tuple(origin))
