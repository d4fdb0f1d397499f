"""The allocations that remain at fixed levels, and their Lagrangian relaxation.

Relaxing "use <= peak" spreads each resource's price over the periods, with weights that sum to 1.
That charges no solution more than its peak does, and it separates the blocks. So any weights give
a lower bound, and an allocation whose reduced cost exceeds the gap to a known solution is in no
better one. The caps are relaxed too, as penalties.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...support.arrays import Bools, Floats, Ints, first_minima, segment_starts
from ..caps import Caps, Duals
from ..structure import Selection, peak_costs

_COLUMNS = ("block", "option", "period", "mode", "resource", "row", "label", "use", "cost")


@dataclass(frozen=True)
class Relaxation:
    """The solution of the relaxation for one choice of multipliers."""

    bound: float
    reduced_cost: Floats
    """For each allocation, what the bound rises by if it must be used."""
    picks: Ints
    """(blocks, periods): the positions of the allocations that attain the bound."""
    duals: Duals


@dataclass(frozen=True, kw_only=True)
class Allocations:
    """From `block` to `spending`, an entry per allocation, sorted by block, option and period.

    The allocations of one option in one period are a multiple-choice *set*: a block that takes the
    option takes exactly one from each of its sets.
    """

    block: Ints
    option: Ints
    period: Ints
    mode: Ints
    resource: Ints
    row: Ints
    """In the mode's `Menu`. Modes that divide the options alike share row numbers."""
    label: Ints
    """It tells the allocations of one row and period apart."""
    use: Ints
    cost: Floats
    spending: Floats
    """(budgets, allocations): what counts towards each. It has no rows if nothing is spent."""
    levels: tuple[int, ...]
    periods: int
    prices: Floats
    peak_amounts: Floats
    """(caps, resources): what a unit of each resource's peak counts towards each cap."""
    caps: Caps
    option_rows: Ints
    """(modes, the structure's options), numbered as `row` is."""

    @cached_property
    def set_starts(self) -> Ints:
        return segment_starts(self.option * self.periods + self.period)

    @cached_property
    def set_sizes(self) -> Ints:
        return np.diff(self.set_starts, append=len(self.cost))

    @cached_property
    def set_index(self) -> Ints:
        return np.repeat(np.arange(len(self.set_sizes)), self.set_sizes)

    @cached_property
    def option_block(self) -> Ints:
        return self.block[self.set_starts[:: self.periods]]

    @cached_property
    def block_starts(self) -> Ints:
        """Where each block begins in `option_block`."""
        return segment_starts(self.option_block)

    def penalised_prices(self, duals: Duals) -> Floats:
        """Each resource's price, with the caps' penalties on a unit of its peak."""
        return self.prices + duals.charge(self.peak_amounts)

    def amounts(self, spending: Floats, peaks: Floats | Ints) -> Floats:
        """(caps, ...): what counts towards each, given the allocations' spending and the peaks."""
        amounts = self.peak_amounts @ peaks
        amounts[: len(spending)] += spending
        return amounts

    def unit_charges(self, duals: Duals) -> Floats:
        """(resources, periods): what the relaxation charges for a unit of use."""
        return duals.weights * self.penalised_prices(duals)[:, np.newaxis]

    def relax(self, duals: Duals) -> Relaxation:
        """Take the cheapest allocation of each set, and then the cheapest option of each block."""
        charged = self.cost + self.unit_charges(duals)[self.resource, self.period] * self.use
        if duals.penalties:
            charged += duals.charge(self.spending)
        set_best = np.minimum.reduceat(charged, self.set_starts)
        option_cost = set_best.reshape(-1, self.periods).sum(axis=1)
        block_best = np.minimum.reduceat(option_cost, self.block_starts)
        option_excess = option_cost - block_best[self.option_block]
        reduced = charged - set_best[self.set_index] + option_excess[self.set_index // self.periods]
        options = first_minima(option_excess, self.block_starts, self.option_block)
        picks = first_minima(reduced, self.set_starts, self.set_index)[self.sets_of(options)]
        bound = float(block_best.sum()) - duals.constant(self.caps)
        return Relaxation(bound, reduced, picks, duals)

    def sets_of(self, options: Ints) -> Ints:
        """(options, periods): the sets of the options at these positions."""
        return options[:, np.newaxis] * self.periods + np.arange(self.periods)

    def load(self, picks: Ints) -> Floats:
        """(resources, periods): the total use of `picks`."""
        chosen = picks.ravel()
        place = self.resource[chosen] * self.periods + self.period[chosen]
        totals = np.bincount(place, self.use[chosen], len(self.prices) * self.periods)
        return totals.reshape(-1, self.periods).astype(float)

    def selection(self, picks: Ints) -> Selection:
        """The solution made of `picks`, at its true cost."""
        load = self.load(picks)
        spending = self.spending.take(picks.ravel(), axis=1).sum(axis=1)
        outlay, net_outlay, peak, *drawn = self.amounts(spending, load.max(axis=1)).tolist()
        return Selection(
            levels=self.levels,
            options=self.option[picks[:, 0]],
            resource=self.mode[picks],
            use=self.use[picks],
            cost=float(self.cost[picks].sum() + peak_costs(self.prices, load).sum()),
            outlay=outlay,
            peak=peak,
            drawn=tuple(drawn),
            income=outlay - net_outlay,
            labels=self.label[picks],
        )

    def keep(self, wanted: Bools) -> "Allocations":
        """Only the wanted allocations. An option must keep one in every period, or none at all."""
        kept = np.flatnonzero(wanted)
        columns = {name: getattr(self, name)[kept] for name in _COLUMNS}
        return replace(self, spending=self.spending.take(kept, axis=1), **columns)

    def without_duplicates(self) -> "Allocations":
        """Drop each option whose allocations repeat those of an earlier one in its block."""
        contents = np.column_stack(
            (self.block, self.period, self.resource, self.use, self.cost, *self.spending)
        )
        first: dict[bytes, int] = {}
        for option, own in enumerate(np.split(contents, self.set_starts[:: self.periods][1:])):
            first.setdefault(own.tobytes(), option)
        return self.keep(np.isin(self.set_index // self.periods, list(first.values())))

    def restricted_to(self, mode: Ints) -> "Allocations | None":
        """Only those of these (blocks, periods) modes; None if a block has no option left."""
        wanted = self.mode == mode[self.block, self.period]
        has_any = np.logical_or.reduceat(wanted, self.set_starts)
        is_whole = np.logical_and.reduce(has_any.reshape(-1, self.periods), axis=1)
        if not np.logical_or.reduceat(is_whole, self.block_starts).all():
            return None
        return self.keep(wanted & is_whole[self.set_index // self.periods])
