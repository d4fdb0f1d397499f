"""The service interface, with numerical answers for what a service leaves out."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from ...framework.plugins.names import misnamed_members
from ...framework.plugins.registry import Registry
from ...framework.support.arrays import Bools, Floats
from ...framework.support.errors import InputError
from ...framework.support.settings import Settings
from ..scenario.schema import Amount, BusSizes, Headways, Positive, Region
from ..scenario.units import Speed
from .cell import Cell
from .choices import declared_choices
from .numerical import cheapest_headway, headway_giving

_OVERRIDABLE = (
    "max_zones",
    "capacity_headway",
    "round_trip_time",
    "riding_time",
    "waiting_time",
    "access_time",
    "hourly_costs",
    "cautions",
    "door_to_door",
)
_SYNONYMS = {"walking_time": "access_time", "walk_time": "access_time"}


class HourlyCosts(NamedTuple):
    """The terms of Eqs. 1 and 6."""

    operating: Floats
    riding: Floats
    waiting: Floats
    access: Floats

    @property
    def total(self) -> Floats:
        return self.operating + self.riding + self.waiting + self.access


class Service(Settings):
    """A way to run buses in a cell. Its fields are the keys of its table in a scenario file.

    Subclass it, define `max_zones`, `capacity_headway`, `round_trip_time` and `riding_time`,
    and register it in `SERVICES`.
    A longer headway must need fewer buses. The cost may have any number of minima.

    Args:
        **data: A value for any of its parameters. `Scenario.service(name)` gives a town's own.

    Attributes:
        door_to_door: True if zones are areas that buses tour; False for strips with a route each.
        has_one_minimum: True if the hourly cost is known to fall and then rise with the headway,
            which makes large towns' proofs quicker. None if it usually does. Either is tested.
        choices: For some of its fields, the values of which one is chosen for each region.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> from mixbus.problems import Flexible
        >>> class Booked(Flexible):
        ...     def waiting_time(self, cell, headway):
        ...         return headway / 4
    """

    door_to_door: ClassVar[bool] = False

    has_one_minimum: ClassVar[bool | None] = False

    choices: ClassVar[Mapping[str, Sequence[Any]]] = {}

    speed: Speed = Field(default=30.0, gt=0, description="local speed, stops included (V)")
    load_factor: Positive = Field(default=1.0, description="riders allowed per seat (l)")

    # Each of these replaces the scenario's parameter of that name, for this service.
    operating_cost_per_hour: Amount | None = None
    operating_cost_per_seat_hour: Amount | None = None
    capital_cost_per_day: Amount | None = None
    capital_cost_per_seat_day: Amount | None = None
    bus_sizes: BusSizes | None = None
    max_headway_minutes: Positive | None = None
    headways_minutes: Headways | None = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        # A closed form holds for the class that wrote it, not for one that alters its times.
        for name in ("best_headway", "headway_for", "has_one_minimum"):
            if name not in vars(cls):
                setattr(cls, name, getattr(Service, name))

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        for name in cls.model_fields:
            if name != name.lower():  # a scenario's keys are read in any case
                raise InputError(f"{cls.__name__}.{name}: write a parameter's name in lower case.")
        declared_choices(cls)

    @abstractmethod
    def max_zones(self, region: Region) -> float:
        """The most zones worth trying. It is rounded down, to no less than 1."""

    @abstractmethod
    def capacity_headway(self, cell: Cell) -> Floats:
        """The headway at which buses are exactly full."""

    @abstractmethod
    def round_trip_time(self, cell: Cell, headway: Floats) -> Floats:
        """Hours for a bus to serve one zone and come back."""

    @abstractmethod
    def riding_time(self, cell: Cell, headway: Floats) -> Floats:
        """The average rider's hours on the bus."""

    def waiting_time(self, cell: Cell, headway: Floats) -> Floats:
        """The average rider's hours of waiting."""
        return headway / 2

    def access_time(self, cell: Cell, headway: Floats) -> Floats:
        """The average rider's hours of walking."""
        return np.zeros(())

    def cautions(self, cell: Cell, headway: Floats) -> dict[str, Bools]:
        """Where the service's formulas are stretched: a sentence, and the cells it concerns."""
        return {}

    def buses(self, cell: Cell, headway: Floats) -> Floats:
        """The fractional number of buses that the whole region needs."""
        return cell.zones * self.round_trip_time(cell, headway) / headway

    def hourly_costs(self, cell: Cell, headway: Floats) -> HourlyCosts:
        """The cost of an hour of service in the whole region."""
        return HourlyCosts(
            cell.bus_hour_cost * self.buses(cell, headway),
            cell.value_of_riding * cell.trips * self.riding_time(cell, headway),
            cell.value_of_waiting * cell.trips * self.waiting_time(cell, headway),
            cell.value_of_access * cell.trips * self.access_time(cell, headway),
        )

    def best_headway(self, cell: Cell, longest: Floats) -> Floats:
        """The headway up to `longest` with the least hourly cost. Override with a closed form."""
        return cheapest_headway(partial(self.hourly_costs, cell), longest)

    def headway_for(self, cell: Cell, buses: Floats) -> Floats:
        """The headway that so many buses give, if they can carry the demand."""
        return headway_giving(buses, partial(self.buses, cell), 2 * self.capacity_headway(cell))


SERVICES: Registry[Service] = Registry("service", Service)


def with_formulas(service: Service, **formulas: Callable[..., Any]) -> Service:
    """A copy of the service, whose other formulas call these in place of its own methods."""
    copy = service.model_copy()
    vars(copy).update(formulas)
    return copy


def misnamed_formulas(service: type[Service]) -> list[str]:
    """A sentence on each member of the class that seems misnamed, and so would be passed over."""
    return misnamed_members(service, _OVERRIDABLE, _SYNONYMS)
