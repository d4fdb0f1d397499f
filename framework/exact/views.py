"""A structure seen with fewer choices, or with another aim."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..support.arrays import Floats, Ints
from .caps import Caps
from .structure import BlockStructure, Menu, Selection, caps_of


class View:
    """The same structure."""

    def __init__(self, structure: BlockStructure) -> None:
        self._structure = structure
        self.caps = caps_of(structure)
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


class Pinned(View):
    """With the levels and each block's option given. Options are numbered afresh from 0."""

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


class Frugal(View):
    """With the aim of the least peak, or of the least outlay, under other `caps`."""

    def __init__(
        self, structure: BlockStructure, aim: Literal["peak", "outlay"], caps: Caps
    ) -> None:
        super().__init__(structure)
        self.caps = caps
        self._counts_outlay = float(aim == "outlay")

    def menu(self, resource: int, level: int) -> Menu:
        menu = super().menu(resource, level)
        first = np.cumsum(menu.counts) - menu.counts.ravel()  # it uses and spends the least
        outlay, weight = menu.outlay[first], self._counts_outlay
        return replace(
            menu,
            price=weight * menu.price_outlay + 1 - weight,
            counts=np.ones_like(menu.counts),
            cost=weight * outlay,
            use=menu.use[first],
            outlay=outlay,
        )
