"""The protocol by which a problem declares its block structure.

Each *resource* has one linking variable, whose value is its *level*. With the levels fixed, each
*block* picks one *option*, and then in each period one *move*: an amount of one resource, at a
cost. The total is the cost of the moves, plus each resource's price times its peak use over
the periods. A structure may also have `caps`; its menus must then give outlays, and list each
row's moves by rising use and outlay.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..support.arrays import Floats, Ints
from .caps import Caps, Duals


def peak_costs(prices: Floats, use: Floats | Ints) -> Floats:
    """What each resource costs: its price times its peak use over the periods.

    `prices` is (resources, ...) and `use` is (resources, periods, ...).
    """
    return prices * np.maximum.reduce(use, axis=1)


@dataclass(frozen=True)
class Menu:
    """The moves that one resource offers at one level.

    Moves are grouped by period, then by row; options that are alike for this resource share a
    row. `counts` is (periods, rows), and at least 1 everywhere.

    Attributes:
        price: The cost of a unit of the resource's peak use.
        counts: How many moves each period and row has.
        cost: Each move's cost.
        use: How much of the resource each move takes.
        outlay: The part of each move's cost that a budget pays, if the structure has caps.
        price_outlay: That part of the price.
    """

    price: float
    counts: Ints
    cost: Floats
    use: Ints
    outlay: Floats = field(default_factory=lambda: np.empty(0))
    price_outlay: float = 0.0

    def penalised(self, duals: Duals) -> "Menu":
        """The menu with the caps' penalties added to its costs and its price."""
        if not (duals.per_outlay or duals.per_peak):
            return self
        price = duals.price(self.price, self.price_outlay)
        return replace(self, price=price, cost=self.cost + duals.per_outlay * self.outlay)

    def cheapest(self, shares: Floats) -> Floats:
        """(periods, rows): the least cost of a move, with its period's share of the price."""
        charged = self.cost + np.repeat(shares * self.price, self.counts.sum(axis=1)) * self.use
        if len(charged) > self.counts.size:
            counts = self.counts.ravel()
            charged = np.minimum.reduceat(charged, np.cumsum(counts) - counts)
        return charged.reshape(self.counts.shape)


@dataclass(frozen=True)
class Selection:
    """A whole solution: a level per resource, an option per block, a move per block and period.

    Attributes:
        levels: Each resource's level.
        options: Each block's option.
        resource: (blocks, periods): the resource of each move.
        use: (blocks, periods): how much of it the move takes.
        cost: The total, with the peaks' prices.
        outlay: The part of the cost that a budget pays.
        peak: The sum of the resources' peaks.
    """

    levels: tuple[int, ...]
    options: Ints
    resource: Ints
    use: Ints
    cost: float
    outlay: float = 0.0
    peak: float = 0.0

    def meets(self, caps: Caps) -> bool:
        """Whether its outlay and its peak are within them."""
        return not caps.violation(self.outlay, self.peak)


class BlockStructure(Protocol):
    """What `Problem.structure` returns, to open a problem to `exact`.

    Each resource has a level, which one linking variable sets. With the levels fixed, each block
    picks an option, and then a move in each period: so much of one resource, at a cost. The total
    is the moves' costs, plus each resource's price times its peak use.

    Attributes:
        periods: How many there are.
        option_block: The block of each option, ascending from 0.
        option_rows: (resources, options): each option's row in each resource's menus.
    """

    periods: int
    option_block: Ints
    option_rows: Ints

    def linkings(self) -> Ints:
        """(n, resources): every combination of levels that an optimum may need."""
        ...

    def menu(self, resource: int, level: int) -> Menu:
        """The resource's moves at that level."""
        ...

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        """`menu(resource, level).cheapest(shares)`, by a quicker way if there is one."""
        ...

    def assignment(self, linkings: Ints) -> Ints | None:
        """(periods, n, options): the resource that each move must use, or None for any."""
        ...

    def realise(self, selection: Selection) -> tuple[Ints, float, Any]:
        """The selection's vector, cost and solution, by the problem's ordinary cost code."""
        ...


def caps_of(structure: BlockStructure) -> Caps:
    """The structure's caps, which are optional."""
    return getattr(structure, "caps", Caps())


def is_lazy(structure: BlockStructure) -> bool:
    """Whether menus are so long that `menu_of(resource, level, rows)` should list only parts."""
    return getattr(structure, "is_lazy", False)
