"""A structure seen with fewer choices, or with another aim."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from ..support.arrays import Floats, Ints
from .caps import Caps
from .structure import BlockStructure, Menu, Selection, caps_of, is_lazy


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


class Alone(View):
    """With one resource doing everything. Of the options that share its rows, one is kept."""

    def __init__(self, structure: BlockStructure, resource: int) -> None:
        super().__init__(structure)
        self._resource = resource
        rows = self.option_rows[resource]
        self.is_lazy = is_lazy(structure)
        self._options = np.sort(
            np.unique(self.option_block * (rows.max() + 1) + rows, return_index=True)[1]
        )
        self.option_block = self.option_block[self._options]
        self.option_rows = rows[np.newaxis, self._options]

    def linkings(self) -> Ints:
        return np.unique(super().linkings()[:, self._resource])[:, np.newaxis]

    def menu(self, resource: int, level: int) -> Menu:
        return super().menu(self._resource, level)

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        return self._structure.cheapest(self._resource, level, shares)

    def menu_of(self, resource: int, level: int, rows: Ints) -> Menu:
        structure: Any = self._structure
        return structure.menu_of(self._resource, level, rows)

    def widened(self, selection: Selection) -> Selection:
        """The same solution, as one of the whole structure."""
        linkings = super().linkings()
        fitting = linkings[linkings[:, self._resource] == selection.levels[0]]
        return replace(
            selection,
            levels=tuple(fitting[len(fitting) // 2].tolist()),
            options=self._options[selection.options],
            resource=selection.resource + self._resource,
        )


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
