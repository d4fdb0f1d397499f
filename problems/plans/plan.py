"""A design as a person reads it: the buses to own, the zones, and what runs in each cell."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...framework.design_text import Value
from ...framework.support.arrays import Floats
from ...framework.support.markup import attribute_table, html_paragraphs
from ..scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Fleet:
    """Buses of one type. `owned` is their peak use, over all the `services` that they run."""

    service: str
    """The services' names, joined by `+`."""
    seats: int
    owned: int
    capital_cost: float
    vehicle: str | None
    """Its name, if the scenario lists vehicles."""
    services: tuple[str, ...]


@dataclass(frozen=True)
class RegionZones:
    """How a service that runs in a region divides it: into strips, or into areas."""

    region: str
    service: str
    zones: int
    route_spacing: float | None
    zone_area: float | None
    choices: dict[str, Any] = field(hash=False)
    """The value that is chosen here for each of the service's choices."""


@dataclass(frozen=True)
class CellPlan:
    """One region in one period. Without demand it has no service, buses or cost.

    One that is left without service costs only its lost trips. A contract's has no buses.
    """

    region: str
    period: str
    hours: float
    trips: float = 0.0
    service: str | None = None
    seats: int | None = None
    zones: int | None = None
    buses: int = 0
    headway_hours: float | None = None
    load: float | None = None
    """Riders on a bus at its fullest, per seat."""
    operating_per_hour: float = 0.0
    riding_per_hour: float = 0.0
    waiting_per_hour: float = 0.0
    access_per_hour: float = 0.0
    cost_per_hour: float = 0.0
    vehicle: str | None = None
    fleet: int | None = None
    """A position in the plan's `fleets`."""
    lost_trips: float = 0.0
    """The scenario's trips, less the `trips` that are made. Negative where ridership grows."""
    lost_per_hour: float = 0.0
    """What those cost riders."""

    @property
    def is_unserved(self) -> bool:
        """Whether it has demand, and yet no service."""
        return self.service is None and self.lost_trips > 0

    @property
    def headway_minutes(self) -> float | None:
        return self.headway_hours and 60 * self.headway_hours


@dataclass(frozen=True)
class Plan:
    """A design as a person reads it. `Operation.decode` and `Result.solution` give one.

    Attributes:
        operation: The name of its operation.
        dispatch: The rule that chose each cell's fleet.
        design: The design as people write it, with each fleet's seats or vehicle.
        service_cost: Running the buses, the riders' time and any lost trips, a day.
        capital_cost: Owning the buses, a day.
        fleets: Those that have buses, each with its `vehicle`, `seats`, `services` and the number
            `owned`.
        zones: How each service that runs in a region divides it, and its `choices` there.
        cells: By region and then period: the `service`, `buses`, `headway_hours` and costs.
        warnings: Where the plan stretches the model, or a rule keeps it from a better one.
        scenario: The town.
    """

    operation: str
    dispatch: str
    design: tuple[Value, ...]
    service_cost: float
    capital_cost: float
    fleets: tuple[Fleet, ...]
    zones: tuple[RegionZones, ...] = field(repr=False)
    cells: tuple[CellPlan, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    scenario: Scenario = field(repr=False, compare=False)

    @property
    def total_cost(self) -> float:
        """Service cost and capital cost."""
        return self.service_cost + self.capital_cost

    @property
    def breakdown(self) -> dict[str, float]:
        """The total, as capital, operating, riding, waiting and access cost.

        Where demand responds, it also has the cost of the trips that are `lost`.
        """
        parts = ["operating", "riding", "waiting", "access"]
        parts += ["lost"] if self.scenario.parameters.demand_sensitivity else []
        return {"capital": self.capital_cost} | {
            part: sum(getattr(cell, f"{part}_per_hour") * cell.hours for cell in self.cells)
            for part in parts
        }

    @property
    def agency_cost(self) -> float:
        """What it costs to own and run the buses, before fares."""
        return self.capital_cost + sum(cell.operating_per_hour * cell.hours for cell in self.cells)

    @property
    def rider_cost(self) -> float:
        """The value of riders' time, and of any trips that are lost. Fares are left out."""
        return self.total_cost - self.agency_cost

    @property
    def buses(self) -> int:
        """The buses owned, over all fleets."""
        return sum(fleet.owned for fleet in self.fleets)

    @property
    def trips(self) -> float:
        """The trips that are made, a day."""
        return sum(cell.trips for cell in self.cells)

    @property
    def lost_trips(self) -> float:
        """The scenario's trips, less those that are made. Negative if ridership grows."""
        return sum(cell.lost_trips for cell in self.cells)

    @property
    def revenue(self) -> float:
        """The fares, a day."""
        return self.scenario.parameters.fare * self.trips

    @property
    def subsidy(self) -> float:
        """The agency's cost less its fares. Negative if it makes a profit."""
        return self.agency_cost - self.revenue

    @property
    def services(self) -> list[str]:
        """Those that run in some cell, contracts included."""
        return list(dict.fromkeys(cell.service for cell in self.cells if cell.service))

    def owned(self, vehicle: str | None) -> int:
        """How many of the vehicle with this name it owns, over all fleets."""
        return sum(fleet.owned for fleet in self.fleets if fleet.vehicle == vehicle)

    def to_dict(self) -> dict[str, Any]:
        """The plan in types that JSON has."""
        return {
            "scenario": self.scenario.name,
            "units": self.scenario.units,
            "operation": self.operation,
            "dispatch": self.dispatch,
            "design": list(self.design),
            "total_cost": self.total_cost,
            "service_cost": self.service_cost,
            "capital_cost": self.capital_cost,
            "agency_cost": self.agency_cost,
            "rider_cost": self.rider_cost,
            "trips": self.trips,
            "lost_trips": self.lost_trips,
            "revenue": self.revenue,
            "subsidy": self.subsidy,
            "cost_per_trip": self.total_cost / self.trips if self.trips else None,
            "breakdown": self.breakdown,
            **self._records(),
            "warnings": list(self.warnings),
        }

    def frames(self) -> "dict[str, pd.DataFrame]":
        """`fleets`, `zones` and `cells` as DataFrames."""
        import pandas as pd

        return {name: pd.DataFrame(rows) for name, rows in self._records().items()}

    def _repr_html_(self) -> str:
        title = f"{self.operation} in {self.scenario.name}, a day"
        of_fleets = "vehicle " * bool(self.scenario.vehicles) + "service seats owned capital_cost"
        of_cells = "region period trips service seats zones buses headway_minutes load"
        totals = "total_cost agency_cost rider_cost trips buses"
        totals += " lost_trips" * bool(self.lost_trips) + " revenue subsidy" * bool(self.revenue)
        return (
            attribute_table(title, [self], totals)
            + attribute_table("Fleets", self.fleets, of_fleets)
            + attribute_table("Service", self.cells, of_cells)
            + html_paragraphs(*self.warnings)
        )

    def _records(self) -> dict[str, list[dict[str, Any]]]:
        parts = {"fleets": self.fleets, "zones": self.zones, "cells": self.cells}
        records = {name: [dict(vars(row)) for row in rows] for name, rows in parts.items()}
        for fleet in records["fleets"]:
            fleet["services"] = list(fleet["services"])
        for zones in records["zones"]:
            zones["choices"] = dict(zones["choices"])
        return records


def cost_pairs(plans: Iterable[Plan]) -> Floats:
    """(plans, 2): what each costs the agency, and what it costs the riders."""
    return np.array([(plan.agency_cost, plan.rider_cost) for plan in plans])
