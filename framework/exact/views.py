"""Easier problems made from a structure: with some choices fixed, or with another objective."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..support.arrays import Floats, Ints, first_minima
from .caps import PEAK, Caps
from .structure import BlockStructure, Menu, Selection, caps_of, resources_of


class View:
    """Passes everything on to the structure, so that a subclass need only say what differs."""

    def __init__(self, structure: BlockStructure) -> None:
        self._structure = structure
        self.caps = caps_of(structure)
        self.mode_resource = resources_of(structure)
        self.periods = structure.periods
        self.option_block = structure.option_block
        self.option_rows = structure.option_rows

    def linkings(self) -> Ints:
        return self._structure.linkings()

    def menu(self, resource: int, level: int) -> Menu:
        return self._structure.menu(resource, level)

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        return self.menu(resource, level).cheapest(shares)

    def assignment(self, linkings: Ints) -> Ints | None:
        return self._structure.assignment(linkings)

    def realise(self, selection: Selection) -> tuple[Ints, float, Any]:
        raise TypeError("Only the structure itself can realise a selection.")


class FixedOptions(View):
    """The levels and each block's option are given. Options are numbered afresh from 0."""

    def __init__(self, structure: BlockStructure, levels: tuple[int, ...], options: Ints) -> None:
        super().__init__(structure)
        self._levels, self._options = levels, options
        self.option_block = self.option_block[options]
        self.option_rows = self.option_rows[:, options]

    def linkings(self) -> Ints:
        return np.array([self._levels])

    def assignment(self, linkings: Ints) -> Ints | None:
        assignment = super().assignment(linkings)
        return None if assignment is None else assignment[:, :, self._options]


class Feasibility(View):
    """The objective is the amount that counts towards one cap, the `aim`, under other `caps`."""

    def __init__(self, structure: BlockStructure, aim: int, caps: Caps) -> None:
        super().__init__(structure)
        self.caps, self._aim = caps, aim

    def menu(self, resource: int, level: int) -> Menu:
        menu = super().menu(resource, level)
        price = float(menu.peak_amounts(self.caps)[self._aim])
        if not len(menu.cost):
            return replace(menu, price=price)
        counts, positions = menu.counts.ravel(), np.arange(len(menu.cost))
        starts, row = np.cumsum(counts) - counts, np.arange(len(counts)).repeat(counts)
        spending = menu.spending(positions)
        budgets = [cap for cap in (self._aim, *self.caps.finite) if cap < PEAK]
        # An allocation can do better than that of least use only by spending less.
        least_use = first_minima(menu.use, starts, row)[row]
        spends_less = (spending[budgets] < spending[budgets].take(least_use, axis=1)).any(axis=0)
        kept = np.flatnonzero(spends_less | (positions == least_use))
        outlay, net_outlay = spending = spending.take(kept, axis=1)
        return replace(
            menu,
            price=price,
            counts=np.bincount(row[kept]).reshape(menu.counts.shape),
            cost=spending[self._aim] if self._aim < PEAK else np.zeros(len(kept)),
            use=menu.use[kept],
            outlay=outlay,
            income=outlay - net_outlay,
            labels=menu.labels_at(kept, starts[row[kept]]),
        )
