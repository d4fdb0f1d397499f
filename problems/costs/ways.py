"""The ways to run a cell, and what each of them costs.

For one service, vehicle and zone count, the ways are numbered:

- 0 runs nothing.
- 1 to L are the L headways of the timetable, the longest first. A contract has one, of no length.
- L + n runs n buses as often as they can go.

So without a timetable, a way's number is that of its buses.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from ..services import Cell
from ..services.base import HourlyCosts, with_formulas
from ..services.cell import with_demand
from .costing import Costing, Place, for_the_period, round_up
from .demand import FEWEST_RIDERS, equilibrium_share, time_value

_SLACK = 1e-9  # A bus that is exactly full is not overloaded, whatever the rounding error.


class WayCosts(NamedTuple):
    """Many ways, with what each costs and earns over its whole period."""

    number: Ints
    is_allowed: Bools
    buses: Ints
    total: Floats
    operating: Floats
    """The part of the total that the agency pays. Riders bear the rest."""
    revenue: Floats

    def weighted(self, weight: float) -> Floats:
        """The total, if riders' costs count `weight` times."""
        return weighted(weight, self.total, self.operating)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """One after another, along the first axis."""
        return (
            parts[0]
            if len(parts) == 1
            else cls._make(map(np.concatenate, zip(*parts, strict=True)))
        )

    def take(self, positions: Ints) -> Self:
        return self._make(column.take(positions) for column in self)


def weighted(weight: float, total: Floats, operating: Floats) -> Floats:
    """`total`, with all but its operating part counted `weight` times."""
    return total if weight == 1 else total + (weight - 1) * (total - operating)


class Ways:
    """Many cells, each run in the way that has its number. All arrays broadcast together.

    Where a way runs nothing, only `period_costs` and `share` mean anything.

    Attributes:
        share: That of the scenario's trips which are made.
        cell: The formulas' inputs, with the riders that the way attracts.
        headway: In hours.
    """

    def __init__(self, costing: Costing, place: Place, numbers: Ints) -> None:
        self.costing, self._service, self.numbers = costing, costing.service, numbers
        self.place = place
        self._free_buses = np.maximum(numbers - len(costing.timetable), 1.0)
        self._is_timetabled = numbers <= len(costing.timetable)
        self.cell = cell = costing.cell(*place)
        self._potential_trips = costing.served(cell.trips, place.period, place.region)
        self.share = 1.0 * (numbers > 0)
        if costing.demand_curve.sensitivity:
            share = equilibrium_share(
                costing.demand_curve, self._service, cell, self._headway_of, self._load_of
            )
            self.cell = with_demand(cell, cell.demand * np.maximum(share, FEWEST_RIDERS))
            self.share = self.share * share
        self.headway = self._headway_of(self.cell)

    @cached_property
    def buses(self) -> Floats:
        """The whole number that are paid for. A timetable takes all that it needs."""
        if self.costing.is_contract:
            return np.zeros(self._free_buses.shape)
        if not len(self.costing.timetable):
            return self._free_buses
        needed = np.maximum(round_up(self._service.buses(self.cell, self.headway)), 1)
        return np.where(self._is_timetabled, needed, self._free_buses)

    @cached_property
    def hourly(self) -> HourlyCosts:
        """The cost of an hour of service, for the trips that are made."""
        costs = self._service.hourly_costs(self.cell, self.headway)
        if self.costing.is_contract or not len(self.costing.timetable):
            return costs
        # A plug-in may add to the price of a bus-hour, so its own formula prices the whole buses.
        whole = with_formulas(self._service, buses=lambda cell, headway: self.buses)
        operating = whole.hourly_costs(self.cell, self.headway).operating
        idle = self.buses - self._service.buses(self.cell, self.headway)
        counts_its_own_buses = operating == costs.operating
        unpriced = counts_its_own_buses * self.cell.bus_hour_cost * idle
        return costs._replace(operating=operating + unpriced)

    @property
    def trips_per_hour(self) -> Floats:
        return self._potential_trips * self.share

    @property
    def lost_trips_per_hour(self) -> Floats:
        """Negative where ridership grows."""
        return self._potential_trips * (1 - self.share)

    @property
    def lost_cost_per_hour(self) -> Floats:
        """What those lost trips cost riders."""
        return self._potential_trips * self.costing.demand_curve.lost_cost(self.share)

    @property
    def is_allowed(self) -> Bools:
        """Whether the buses carry the riders that they attract, at a headway that is allowed."""
        costing, curve = self.costing, self.costing.demand_curve
        if costing.has_plain_ways:
            fits = self.buses >= costing.fewest_buses(self.cell)
        else:
            fits = self.headway <= costing.longest_headway(self.cell) * (1 + _SLACK)
            shortest = costing.timetable.min(initial=np.inf)
            fits = fits & (self._is_timetabled | (self.headway < shortest * (1 - _SLACK)))
        if curve.sensitivity:
            attracted = curve.share_at(time_value(self.hourly, self.cell))
            fits = fits & (attracted <= self.share + _SLACK + 2 * FEWEST_RIDERS)
            if costing.is_contract and costing.may_run_nothing:
                fits = fits & (self.share > 0)  # A contract that nobody uses is no service.
        may_run_nothing = costing.may_run_nothing | (self._potential_trips == 0)
        return np.where(self.numbers > 0, fits, may_run_nothing)

    def period_costs(self) -> WayCosts:
        """With plain ways, callers ask only for enough buses, so all are taken to be allowed."""
        runs, hours, costing = self.numbers > 0, self.cell.hours, self.costing
        total = np.where(runs, self.hourly.total, 0) + self.lost_cost_per_hour
        return WayCosts(
            self.numbers,
            np.ones(total.shape, bool) if costing.has_plain_ways else self.is_allowed,
            np.where(runs, self.buses, 0).astype(int),
            for_the_period(total, hours),
            for_the_period(np.where(runs, self.hourly.operating, 0), hours),
            for_the_period(costing.demand_curve.fare * self.trips_per_hour, hours),
        )

    def _headway_of(self, cell: Cell) -> Floats:
        timetable = self.costing.timetable
        if not len(timetable):
            return self._service.headway_for(cell, self._free_buses)
        listed = timetable.take(self.numbers - 1, mode="clip")
        if self._is_timetabled.all():
            return listed
        free = self._service.headway_for(cell, self._free_buses)
        return np.where(self._is_timetabled, listed, free)

    def _load_of(self, cell: Cell) -> Floats:
        """1 where buses are exactly full. Free buses' is the share of them that riders need."""
        timetable, when_full = self.costing.timetable, self._service.capacity_headway(cell)
        needed = self._service.buses(cell, when_full) / self._free_buses
        if not len(timetable):
            return needed
        listed = timetable.take(self.numbers - 1, mode="clip")
        return np.where(self._is_timetabled, listed / when_full, needed)


def way_number(costing: Costing, buses: int, headway: float | None) -> int:
    """The number of the way that runs these buses at this headway. A contract has no headway."""
    listed = np.flatnonzero(np.isclose(costing.timetable, headway or 0.0, rtol=_SLACK / 2, atol=0))
    return int(listed[0]) + 1 if len(listed) else len(costing.timetable) + buses
