"""Easier problems made from a structure: with some choices fixed, or with another objective."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..support.arrays import Floats, Ints
from .caps import BUDGET, Caps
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
        # Each row's first allocation uses and spends the least, so no other can do better.
        counts = menu.counts.ravel()
        first = (np.cumsum(counts) - counts)[counts > 0]
        return replace(
            menu,
            price=float(menu.peak_amounts(self.caps)[self._aim]),
            counts=np.minimum(menu.counts, 1),
            cost=menu.outlay[first] * (self._aim == BUDGET),
            use=menu.use[first],
            outlay=menu.outlay[first],
        )
