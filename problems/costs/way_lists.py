"""Each cell's list of the ways to run it. Nothing is assumed of their order, signs or gaps."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints, expand, first_minima, segment_starts
from ...framework.support.errors import InputError
from ..scenario.limits import MAX_WAYS
from .list_ends import ListEnds, list_ends, samples_each
from .tables import CHUNK, CostTable, Entries
from .ways import WayCosts

_MOST_KEPT = 3_000_000  # ways that one service remembers
_LONG_LIST = 1_000  # Lists of this mean length count against the limit even if ways are plain.
_ENTRIES_TRIED = 200  # to estimate the length of all the lists


class WayList:
    """The ways of some entries, one entry after another. `counts` says how many each has."""

    def __init__(self, counts: Ints, ways: WayCosts) -> None:
        self.counts, self.ways = counts, ways

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        parts = list(parts)
        counts = np.concatenate([part.counts for part in parts])
        return cls(counts, WayCosts.joined([part.ways for part in parts]))

    def split(self, parts: int) -> "list[WayList]":
        """So many lists, of equally many entries."""
        counts = self.counts.reshape(parts, -1)
        ends = counts.sum(axis=1).cumsum().tolist()
        return [
            WayList(own, WayCosts._make(column[start:end] for column in self.ways))
            for own, (start, end) in zip(counts, pairwise([0, *ends]), strict=True)
        ]

    @cached_property
    def entry(self) -> Ints:
        """For each way, the position of its entry."""
        return np.arange(len(self.counts)).repeat(self.counts)

    @cached_property
    def starts(self) -> Ints:
        """For each entry, the position of its first way."""
        return np.cumsum(self.counts) - self.counts

    def least(self, costs: Floats) -> Ints:
        """For each entry, the position of its first way with the least of these costs."""
        return first_minima(costs, self.starts, self.entry)

    def keep(self, wanted: Bools) -> "WayList":
        kept = np.flatnonzero(wanted)
        return WayList(
            np.bincount(self.entry[kept], minlength=len(self.counts)), self.ways.take(kept)
        )

    def worth_buying(self, weight: float, price: float) -> "WayList":
        """Without ways that another beats, even if each of its extra buses must be bought."""
        found = self
        for charge in (0.0, price):
            buses, cost = found.ways.buses, found.ways.weighted(weight)
            rival = found.least(cost + charge * buses)[found.entry]
            rival_cost = cost[rival] + price * np.maximum(buses[rival] - buses, 0)
            found = found.keep((cost < rival_cost) | (rival == np.arange(len(rival))))
        return found

    def useful_under_caps(self, weight: float) -> "WayList":
        """Without ways that the cheapest, or the next, beats in all that a cap may limit."""
        found = self._unbeaten_by(self.least(self.ways.weighted(weight))[self.entry], weight)
        last = (found.starts + found.counts - 1)[found.entry]
        return found._unbeaten_by(np.minimum(np.arange(len(last)) + 1, last), weight)

    def _unbeaten_by(self, rival: Ints, weight: float) -> "WayList":
        """The ways that are better in something than their `rival`, or are their own."""
        ways, is_kept = self.ways, rival == np.arange(len(rival))
        for amount in (
            ways.weighted(weight),
            ways.buses,
            ways.operating,
            ways.operating - ways.revenue,
        ):
            is_kept |= amount < amount[rival]
        return self.keep(is_kept)


class WayLists:
    """A table's lists, made a vehicle at a time and remembered while they are few.

    A list for some weight on riders' costs holds the best plan at any lower weight too.
    """

    def __init__(self, table: CostTable) -> None:
        self._table = table
        self._kept: dict[int, tuple[float, list[WayList]]] = {}
        """By vehicle: the weight, and the lists."""
        self._room = _MOST_KEPT
        self._complete_to = np.zeros(table.shape[1])
        """By vehicle, the highest weight at which no list is known to be cut short."""

    def of(self, vehicle: int, weight: float) -> Iterator[WayList]:
        """The vehicle's lists, by period and then row, in parts of a modest size."""
        kept_weight, kept = self._kept.get(vehicle, (0.0, []))
        if weight == kept_weight or weight < kept_weight <= self._complete_to[vehicle]:
            yield from kept
            return
        parts, size = [], 0
        for part in self._listed(vehicle, weight):
            if (size := size + len(part.ways.number)) <= self._room:
                parts.append(part)
            yield part
        if size <= self._room:
            self._room -= size - sum(len(part.ways.number) for part in kept)
            self._kept[vehicle] = weight, parts

    def are_complete(self, weight: float) -> bool:
        """Whether every list has an end beyond which no way is better."""
        return all(
            self._ends(vehicle, weight).is_complete.all()
            for vehicle in np.flatnonzero(self._complete_to < weight).tolist()
        )

    def require_within(self, limit: int, weight: float) -> None:
        """Refuse a table with more ways than this to cost, judging by a few of its entries."""
        table = self._table
        entries = math.prod(table.shape)
        tried = np.random.default_rng(0).choice(entries, min(entries, _ENTRIES_TRIED), False)
        some = Entries(*np.unravel_index(tried, table.shape))
        each = self._counts(some, self._ends_of(some, weight)).mean() + samples_each(table)
        self._refuse_over(limit, round(each * entries))

    def _ends(self, vehicle: int, weight: float) -> ListEnds:
        ends = self._ends_of(self._table.entries_of(vehicle), weight)
        if ends.is_complete.all():
            self._complete_to[vehicle] = max(self._complete_to[vehicle], weight)
        return ends

    def _ends_of(self, entries: Entries, weight: float) -> ListEnds:
        """A contract, and a cell without demand, have no numbers of buses to list."""
        table, size = self._table, len(entries.row)
        ends = ListEnds(np.ones(size, int), np.zeros(size, int), np.ones(size, bool))
        with_buses = np.flatnonzero(table.has_demand(entries) & (not table.costing.is_contract))
        at_once = CHUNK // samples_each(table)
        for start in range(0, len(with_buses), at_once):
            some = with_buses[start : start + at_once]
            for column, found in zip(
                ends, list_ends(table, entries.take(some), weight), strict=True
            ):
                column[some] = found
        return ends

    def _counts(self, entries: Entries, ends: ListEnds) -> Ints:
        """How many ways each entry has to cost. Without demand, it can only run nothing."""
        self._table.costing.require_sane(ends.most, ends.most, self._table.place(entries).region)
        counts = len(self._table.costing.fixed_ways) + ends.most - ends.fewest + 1
        return np.where(self._table.has_demand(entries), counts, 1)

    def _listed(self, vehicle: int, weight: float) -> Iterator[WayList]:
        table, entries = self._table, self._table.entries_of(vehicle)
        ends, fixed = self._ends(vehicle, weight), table.costing.fixed_ways
        counts, has_demand = self._counts(entries, ends), table.has_demand(entries)
        if counts.mean() > _LONG_LIST:
            self._refuse_over(MAX_WAYS, int(counts.sum()) * table.shape[1])
        first_free = len(table.costing.timetable) + ends.fewest
        for some in np.split(np.arange(len(counts)), segment_starts(counts.cumsum() // CHUNK)[1:]):
            owner, rank = expand(np.zeros_like(some), counts[some])
            entry, is_fixed = some[owner], rank < len(fixed)
            numbers = first_free[entry] + rank - len(fixed)
            numbers[is_fixed] = fixed[rank[is_fixed]]
            ways = table.way_costs(entries.take(entry), numbers * has_demand[entry])
            yield WayList(counts[some], ways).keep(ways.is_allowed)

    def _refuse_over(self, limit: int, ways: int) -> None:
        if ways > limit:
            costing = self._table.costing
            raise InputError(
                f"{costing.scenario.source}: {costing.name} service has about {ways:,} ways to run "
                f"its cells, over the limit of {limit:,}. List a few bus_sizes or fewer headways, "
                "or raise min_route_spacing and min_zone_area."
            )
