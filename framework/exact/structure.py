"""The protocol by which a problem declares its block structure. `BlockStructure` states it.

A structure may also have:

- `caps`. A `Menu` must then give `outlay`.
- `mode_resource`, if a resource can be used in several *modes*, as a fleet can run several
  services. It gives each mode's resource, ascending from 0. `option_rows`, `menu`, `cheapest` and
  `assignment` then speak of modes in place of resources.
- `is_lazy`, if a whole `Menu` would take too much memory. `menu_of(resource, level, rows)` then
  lists just those rows.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..support.arrays import Floats, Ints, expand
from .caps import BUDGET, NET_BUDGET, Caps, Duals

_NOT_OFFERED = np.finfo(float).max  # Unlike infinity, it gives zero when multiplied by zero.


def peak_costs(prices: Floats, use: Floats | Ints) -> Floats:
    """What each resource costs: its price times its peak use over the periods.

    `prices` is (resources, ...) and `use` is (resources, periods, ...).
    """
    return prices * np.maximum.reduce(use, axis=1)


@dataclass(frozen=True)
class Menu:
    """The allocations that one resource offers at one level: amounts of it, each at a cost.

    A *row* stands for the options that get the same allocations from this resource, such as those
    of one region with one zone count. Allocations are grouped by period, then by row.
    Within a row they may come in any order, with costs of any sign, and with uses that have gaps,
    repeat or are zero.

    Attributes:
        price: The cost of a unit of the resource's peak use.
        counts: (periods, rows): how many allocations each has; at least 1. All are 0 for a mode
            that its resource lacks at this level.
        cost: Each allocation's cost.
        use: How much of the resource each allocation takes.
        outlay: The part of each one's cost that a budget pays, if the structure has caps.
        price_outlay: That part of the price.
        stock: The position of the stock that the resource draws on, among the structure's caps.
        income: What each allocation earns, if there is a cap on outlay less income.
        labels: Numbers that tell a row's allocations apart; by default their positions in it.
    """

    price: float
    counts: Ints
    cost: Floats
    use: Ints
    outlay: Floats = field(default_factory=lambda: np.empty(0))
    price_outlay: float = 0.0
    stock: int | None = None
    income: Floats = field(default_factory=lambda: np.empty(0))
    labels: Ints | None = None

    def spending(self, at: Ints) -> Floats:
        """(2, allocations): what those at these positions count towards the two budgets."""
        outlay = self.outlay[at] if len(self.outlay) else np.zeros(len(at))
        return np.array([outlay, outlay - self.income[at] if len(self.income) else outlay])

    def labels_at(self, at: Ints, row_starts: Ints) -> Ints:
        """The labels of these allocations, given the position at which each one's row begins."""
        return at - row_starts if self.labels is None else self.labels[at]

    def of_rows(self, rows: Ints) -> "Menu":
        """The menu of just these rows."""
        starts = np.cumsum(self.counts).reshape(self.counts.shape) - self.counts
        counts, starts = self.counts[:, rows], starts[:, rows].ravel()
        owner, at = expand(starts, counts.ravel())
        columns = {name: getattr(self, name) for name in ("cost", "use", "outlay", "income")}
        kept = {name: column[at] for name, column in columns.items() if len(column)}
        return replace(self, counts=counts, labels=self.labels_at(at, starts[owner]), **kept)

    def peak_amounts(self, caps: Caps) -> list[float]:
        """What a unit of the resource's peak counts towards each cap."""
        stocks = (stock == self.stock for stock in range(len(caps.stocks)))
        return [self.price_outlay, self.price_outlay, 1, *stocks]

    def penalised(self, duals: Duals, caps: Caps) -> "Menu":
        """The menu with the caps' penalties added to its costs and its price."""
        if not any(duals.penalties):
            return self
        price = self.price + duals.charge(self.peak_amounts(caps))
        on_net = duals.penalty(NET_BUDGET)
        cost = self.cost + (duals.penalty(BUDGET) + on_net) * self.outlay
        if on_net and len(self.income):
            cost -= on_net * self.income
        return replace(self, price=price, cost=cost)

    def cheapest(self, shares: Floats) -> Floats:
        """(periods, rows): the least cost, if each period pays its `shares` of the price."""
        if not len(self.cost):
            return np.full(self.counts.shape, _NOT_OFFERED)
        charged = self.cost + np.repeat(shares * self.price, self.counts.sum(axis=1)) * self.use
        if len(charged) > self.counts.size:
            counts = self.counts.ravel()
            charged = np.minimum.reduceat(charged, np.cumsum(counts) - counts)
        return charged.reshape(self.counts.shape)


@dataclass(frozen=True)
class Selection:
    """A whole solution: each resource's level, and each block's option and allocations.

    Attributes:
        levels: Each resource's level.
        options: Each block's option.
        resource: (blocks, periods): the resource of each allocation, or its mode if there are any.
        use: (blocks, periods): how much of it the allocation takes.
        cost: The total, with the peaks' prices.
        outlay: The part of the cost that a budget pays.
        peak: The sum of the resources' peaks.
        drawn: For each stock, the sum of the peaks of the resources that draw on it.
        income: What its allocations earn.
        labels: (blocks, periods): each allocation's label in its `Menu`.
    """

    levels: tuple[int, ...]
    options: Ints
    resource: Ints
    use: Ints
    cost: float
    outlay: float = 0.0
    peak: float = 0.0
    drawn: tuple[float, ...] = ()
    income: float = 0.0
    labels: Ints | None = None

    @property
    def amounts(self) -> tuple[float, ...]:
        """What it counts towards each cap."""
        return self.outlay, self.outlay - self.income, self.peak, *self.drawn

    def meets(self, caps: Caps) -> bool:
        """Whether it is within them all."""
        return not caps.violation(*self.amounts)


class BlockStructure(Protocol):
    """What `Problem.structure` returns, to open a problem to `exact`.

    Each resource (a fleet) has a level (its bus size). With the levels fixed, each block (a region)
    picks an option (its zones), and then in each period an allocation: an amount of one resource,
    at a cost. The total is those costs, plus each resource's price times its peak use.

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
        """The resource's allocations at that level."""
        ...

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        """`menu(resource, level).cheapest(shares)`, by a quicker way if there is one."""
        ...

    def assignment(self, linkings: Ints) -> Ints | None:
        """(periods, n, options): the resource that each option must use, or None for any."""
        ...

    def realise(self, selection: Selection) -> tuple[Ints, float, Any]:
        """The selection's vector, cost and solution, by the problem's ordinary cost code."""
        ...


def caps_of(structure: BlockStructure) -> Caps:
    """The structure's caps, which are optional."""
    return getattr(structure, "caps", Caps())


def resources_of(structure: BlockStructure) -> list[int]:
    """The resource of each mode. By default, a resource has one mode."""
    return list(getattr(structure, "mode_resource", range(len(structure.option_rows))))
