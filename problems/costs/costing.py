"""One service, with its choices made, applied to one scenario: whole buses, and what they cost."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...framework.plugins.registry import is_built_in
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..fleets.vehicles import vehicles_for
from ..scenario.limits import MAX_BUSES, MAX_ZONES
from ..scenario.scenario import Scenario
from ..scenario.units import UNITS_PER_MILE
from ..scenario.validation import plain_key
from ..services import SERVICES, Cell, Contract
from ..services.stochastic import under_model
from .demand import DemandCurve

QUANTUM = 2.0**-26
"""A period's cost is a multiple of this, so that sums come out the same in any order."""

_WHOLE = 1e-9  # Round inputs often need exactly a whole number of buses, but for rounding error.


def _round_down(values: Floats) -> Floats:
    return np.floor(values + _WHOLE)


def round_up(values: Floats) -> Floats:
    return np.ceil(values - _WHOLE)


def for_the_period(hourly: Floats, hours: Floats | float) -> Floats:
    """An hourly amount over a whole period, as a multiple of `QUANTUM`."""
    return np.rint(hourly * (hours / QUANTUM)) * QUANTUM


class Place(NamedTuple):
    """Many cells, each with a vehicle and a zone count. The arrays broadcast together."""

    period: Ints
    region: Ints
    vehicle: Ints
    """A position in the service's `vehicles`."""
    zones: Ints


class Costing:
    """A service in a scenario: what its formulas are given, and the ways that its cells may have.

    Attributes:
        timetable: The listed headways in hours, the longest first. A contract has one, of 0.
        fixed_ways: The numbers of the ways that every cell lists: its timetable's, and that of
            running nothing if it may.
        has_plain_ways: Whether, as in the paper, all trips are made and every way is a number of
            buses.
    """

    def __init__(
        self, scenario: Scenario, name: str, chosen: Mapping[str, Any] | None = None
    ) -> None:
        self.scenario, self.name, self.chosen = scenario, name, dict(chosen or {})
        self.service = service = under_model(
            scenario.parameters.model, scenario.service(name, chosen)
        )
        # A shared fleet's service that no vehicle may run is never chosen, but still has a table.
        self.vehicles = vehicles_for(scenario, name) or scenario.vehicles[:1]
        self._seats = np.array([vehicle.seats for vehicle in self.vehicles], float)
        self._hourly_costs = np.array([vehicle.cost_per_hour for vehicle in self.vehicles])
        self._max_headway = (scenario.setting(service, "max_headway_minutes") or np.inf) / 60
        self.is_built_in, self.is_contract = (
            is_built_in(SERVICES[name]),
            isinstance(service, Contract),
        )
        shared = scenario.parameters
        self.demand_curve = DemandCurve(
            shared.fare, shared.demand_sensitivity, shared.usual_trip_cost
        )
        minutes = (0.0,) if self.is_contract else scenario.timetable(service)
        self.timetable: Floats = np.array(minutes[::-1]) / 60
        self.has_plain_ways = not (minutes or shared.demand_sensitivity)
        self.may_run_nothing = bool(shared.demand_sensitivity) and self._max_headway == np.inf
        self.fixed_ways: Ints = np.arange(0 if self.may_run_nothing else 1, len(minutes) + 1)
        self.max_zones = self._max_zones()
        self._attribute = cache(scenario.attributes.table)
        self._speeds = scenario.speeds(name, chosen)
        self._geometry = np.array([[r.length, r.width, r.line_haul] for r in scenario.regions]).T

    def cell(self, period: Ints, region: Ints, vehicle: Ints, zones: Ints) -> Cell:
        """The formulas' inputs. A cell without demand gets a demand of 1, to keep them finite."""
        shared = self.scenario.parameters
        demand = self.scenario.demand[period, region]
        length, width, line_haul = self._geometry[:, region]
        return Cell(
            length=length,
            width=width,
            line_haul=line_haul,
            demand=np.where(demand > 0, demand, 1.0),
            speed=self._speeds[period, region],
            seats=self._seats[vehicle],
            zones=zones.astype(float),
            bus_hour_cost=self._hourly_costs[vehicle],
            value_of_riding=shared.value_of_riding,
            value_of_waiting=shared.value_of_waiting,
            value_of_access=shared.value_of_access,
            walking_speed=shared.walking_speed,
            units_per_mile=UNITS_PER_MILE[self.scenario.units],
            hours=self.scenario.hours[period],
            find_attribute=lambda *wanted: self._attribute(*wanted)[period, region],
        )

    def attributes_read(self) -> set[str]:
        """The attributes that the formulas ask for. It is an error if one of them is missing."""
        if self.is_built_in:
            return set()
        asked, first = set[str](), np.zeros(1, np.int64)
        cell = self.cell(first, first, first, first + 1)

        def noting(name: str, default: float | None) -> Floats:
            asked.add(plain_key(name))
            return cell.attribute(name, default)

        watched = replace(cell, find_attribute=noting)
        with np.errstate(all="ignore"):  # only the questions matter here
            headway = self.longest_headway(watched)
            self.service.hourly_costs(watched, headway)
            self.service.cautions(watched, headway)
        return asked

    def longest_headway(self, cell: Cell) -> Floats:
        """The limit set by capacity, or by policy if that is lower."""
        return np.minimum(self.service.capacity_headway(cell), self._max_headway)

    def fewest_buses(self, cell: Cell) -> Floats:
        """The fewest that keep within that limit, and come too often to need a timetable."""
        longest = np.minimum(self.longest_headway(cell), self.timetable.min(initial=np.inf))
        return np.maximum(round_up(self.service.buses(cell, longest)), 1)

    def whole_buses(self, cell: Cell, surcharge: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The allowed numbers just below and above the ideal, with a `surcharge` on a bus-hour.

        The first is the paper's rule: round down, unless the buses would then be too few.
        """
        dearer = replace(cell, bus_hour_cost=cell.bus_hour_cost + surcharge)
        with np.errstate(divide="ignore"):  # waiting may cost nothing
            headway = self.service.best_headway(dearer, self.longest_headway(cell))
        ideal = self.service.buses(cell, headway)
        fewest = self.fewest_buses(cell)
        return np.maximum(_round_down(ideal), fewest), np.maximum(round_up(ideal), fewest)

    def period_costs(self, cell: Cell, buses: Floats) -> tuple[Floats, Floats]:
        """The whole period's cost with these buses, and its operating part, if ways are plain."""
        hourly = self.service.hourly_costs(cell, self.service.headway_for(cell, buses))
        return for_the_period(hourly.total, cell.hours), for_the_period(
            hourly.operating, cell.hours
        )

    def served(self, values: Floats, period: Ints, region: Ints) -> Floats:
        """The values, with zero in cells that have no demand."""
        return np.where(self.scenario.demand[period, region] > 0, values, 0)

    def require_sane(self, buses: Floats | Ints, cost: Floats | Ints, region: Ints) -> None:
        """Refuse results that only a wrong input or a faulty service can give."""
        faults = {
            f"needs over {MAX_BUSES:,} buses at once, which is the limit. Check its demand and "
            "any demand_sensitivity, its distances and the speeds, and that each further bus adds "
            "to the cost": buses > MAX_BUSES,
            "has no finite cost. Check the scenario's numbers, and the service's formulas if it "
            "is a plug-in": ~np.isfinite(cost),
        }
        for fault, wrong in faults.items():
            if wrong.any():
                wrong, regions = np.broadcast_arrays(wrong, region)
                name = self.scenario.regions[regions[wrong][0]].name
                raise InputError(
                    f"{self.scenario.source}: {self.name} service in {name!r} {fault}."
                )

    def _max_zones(self) -> Ints:
        regions, unit = self.scenario.regions, self.scenario.distance_unit
        zones = _round_down(np.array([self.service.max_zones(r) for r in regions], dtype=float))
        faults = [
            f"region {region.name!r}, {region.length:g} by {region.width:g} {unit}, could have "
            f"{most:,.0f} {self.name} zones, over the limit of {MAX_ZONES:,}. Are its length and "
            "width in feet or metres? If not, raise the least route spacing or zone area."
            for region, most in zip(regions, zones, strict=True)
            if not most <= MAX_ZONES
        ]
        if faults:
            raise InputError.listing(self.scenario.source, faults)
        return np.maximum(zones, 1).astype(np.int64)
