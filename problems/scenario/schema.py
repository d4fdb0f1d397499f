"""The tables of a scenario file, apart from those of the services."""

from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from ...framework.support.settings import Settings
from .clock import find_ranges, hours_in, ranges_text
from .limits import MAX_HEADWAYS, MAX_NUMBER, MAX_SEATS
from .units import Speed


def _name(value: Any) -> str:
    if isinstance(value, list | dict) or not str(value).strip():
        raise ValueError("it should be some text")
    return " ".join(str(value).split())


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, int | float | str) else value


Name = Annotated[str, BeforeValidator(_name)]
Positive = Annotated[float, Field(gt=0, le=MAX_NUMBER)]
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER)]
Seats = Annotated[int, Field(ge=1, le=MAX_SEATS)]
Attribute = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER)]
PerPeriod = Annotated[tuple[Amount, ...], BeforeValidator(_listed)]


def _ascending(kind: str, values: tuple[float, ...]) -> tuple[float, ...]:
    if not values:
        raise ValueError(f"it should list at least one {kind}")
    return tuple(sorted(set(values)))


BusSizes = Annotated[
    tuple[Seats, ...], BeforeValidator(_listed), AfterValidator(partial(_ascending, "size"))
]
Headways = Annotated[
    tuple[Positive, ...],
    Field(max_length=MAX_HEADWAYS),
    BeforeValidator(_listed),
    AfterValidator(partial(_ascending, "headway")),
]
CostModel = Literal["paper", "stochastic"]

REPLACED_BY_VEHICLES = (
    "operating_cost_per_hour",
    "operating_cost_per_seat_hour",
    "capital_cost_per_day",
    "capital_cost_per_seat_day",
    "min_seats",
    "max_seats",
    "bus_sizes",
)
"""The parameters that a scenario does not use if it lists vehicles."""

LATER_PARAMETERS = (
    "headways_minutes",
    "fare",
    "demand_sensitivity",
    "usual_trip_cost",
    "max_subsidy",
)
"""Plug-ins are older than these, so a service that declares one keeps its own meaning for it."""


class Parameters(Settings):
    """What all services share. The defaults are the paper's (Table 1, Appendix B)."""

    operating_cost_per_hour: Amount = Field(default=30.0, description="per bus-hour (a)")
    operating_cost_per_seat_hour: Amount = Field(default=0.2, description="per seat-hour (b)")
    capital_cost_per_day: Amount = Field(default=100.0, description="per bus owned, a day (a_c)")
    capital_cost_per_seat_day: Amount = Field(default=0.5, description="per seat, a day (b_c)")
    value_of_riding: Amount = Field(default=5.0, description="a rider's hour on the bus (v_v)")
    value_of_waiting: Amount = Field(default=12.0, description="a rider's hour waiting (v_w)")
    value_of_access: Amount = Field(default=12.0, description="a rider's hour walking (v_x)")
    walking_speed: Speed = Field(default=2.5, gt=0, description="to and from stops (V_x)")
    min_seats: Seats = Field(default=1, description="the smallest bus considered")
    max_seats: Seats = Field(default=50, description="the largest bus considered")
    bus_sizes: BusSizes | None = Field(default=None, description="the only sizes on sale")
    max_headway_minutes: Positive | None = Field(default=None, description="the longest allowed")
    headways_minutes: Headways | None = Field(default=None, description="those of a timetable")
    fare: Amount = Field(default=0.0, description="for a trip")
    demand_sensitivity: Amount = Field(
        default=0.0, description="share of trips lost for each $1 more of fare and time (k)"
    )
    usual_trip_cost: Amount = Field(
        default=0.0, description="fare and time at which the demand rides (G0)"
    )
    max_subsidy: Amount | None = Field(default=None, description="the most beyond fares, a day")
    agency_budget: Positive | None = Field(default=None, description="the most to spend, a day")
    max_buses: int | None = Field(default=None, ge=1, le=10**12, description="the most to own")
    model: Annotated[CostModel, BeforeValidator(lambda text: str(text).strip().lower())] = Field(
        default="paper", description="paper: average loads; stochastic: riders come at random"
    )

    @model_validator(mode="after")
    def _seats_in_order(self) -> Self:
        if self.min_seats > self.max_seats:
            raise ValueError(
                f"min_seats ({self.min_seats}) is above max_seats ({self.max_seats}). Change one"
            )
        return self


class Today(Settings):
    """The service that runs now, on an ordinary day. No cost depends on it."""

    departures: Positive | None = Field(default=None, description="one-way trips")
    bus_hours: Positive | None = Field(default=None, description="in service")
    buses: Positive | None = Field(default=None, description="the most in service at once")
    agency_cost: Positive | None = Field(default=None, description="of owning and running them")


class Vehicle(Settings):
    """A type of bus. One that the scenario's sizes and prices imply has no name."""

    name: Name | None
    seats: Seats
    cost_per_hour: Positive
    cost_per_day: Amount
    services: Annotated[tuple[Name, ...], BeforeValidator(_listed)] | None = None
    """Those that it may run; by default any."""
    available: int | None = Field(default=None, ge=0, le=10**12)
    """The most that all fleets together may own."""


class Period(Settings):
    """A stretch of the day with steady demand: a length in hours, or clock ranges."""

    name: Name
    hours: Positive
    clock: str | None = None
    speed: dict[str, Positive] = Field(default_factory=dict)
    attributes: dict[str, Attribute] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _hours_from_clock(cls, values: dict[str, Any]) -> dict[str, Any]:
        values = dict(values)
        if isinstance(values.get("hours"), str) and find_ranges(values["hours"]):
            values.setdefault("clock", values.pop("hours"))
        if "clock" not in values and "hours" in values:
            return values
        ranges = find_ranges(str(values.get("clock", values.get("name", ""))))
        if not ranges:
            if "clock" in values:
                raise ValueError(f'clock is {values["clock"]!r}. Write it as "06:00-09:30"')
            return values
        clock, lasts = ranges_text(ranges), hours_in(ranges)
        hours = values.get("hours", lasts)
        if isinstance(hours, int | float) and abs(hours - lasts) > 0.01:
            raise ValueError(f"hours is {hours:g}, but {clock} lasts {lasts:g}. Keep one")
        return values | {"hours": hours, "clock": clock}


class Region(Settings):
    """A rectangle linked to the terminal, with a density or a count of trips per period.

    Args:
        name: What reports call it.
        line_haul: From the terminal to its nearest corner.
        length: Its side along the routes.
        width: Its other side.
        demand: For each period, trips per unit of area per hour.
        trips: For each period, a count. Give this or `demand`.
        speed: By service, one local speed, or one for each period.
        attributes: By name, a number for `Cell.attribute`, or one for each period.

    Raises:
        ValueError: If a number is out of range, or it has both `demand` and `trips`, or neither.
    """

    name: Name
    line_haul: Amount
    length: Positive
    width: Positive
    demand: PerPeriod | None = None
    trips: PerPeriod | None = None
    speed: dict[str, tuple[Positive, ...]] = Field(default_factory=dict)
    attributes: dict[str, tuple[Attribute, ...]] = Field(default_factory=dict)

    @field_validator("speed", "attributes", mode="before")
    @classmethod
    def _one_number_or_many(cls, table: Any) -> Any:
        return {k: _listed(v) for k, v in table.items()} if isinstance(table, dict) else table

    @model_validator(mode="after")
    def _demand_or_trips(self) -> Self:
        if (self.demand is None) == (self.trips is None):
            raise ValueError(
                "give either demand (trips per unit of area per hour) or trips (a count), "
                "with one number per period"
            )
        return self
