"""A town: its regions, periods, demand and prices."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from ...framework.support.arrays import Floats, frozen
from ...framework.support.errors import InputError
from ...framework.support.settings import parse
from ..services import SERVICES, Contract, Flexible, Service
from ..services.choices import Choices, declared_choices
from .attributes import Attributes
from .overrides import overridden
from .plausibility import implausible_inputs, implausible_parameters
from .schema import LATER_PARAMETERS, REPLACED_BY_VEHICLES, Parameters, Today
from .units import DISTANCE_SYMBOL, unit_symbol
from .validation import (
    converted_choices,
    declares,
    defaults_of,
    given_values,
    lineage,
    normalised,
    own_table,
    validate,
)


class ParameterValue(NamedTuple):
    """A parameter and its value."""

    name: str
    value: Any
    unit: str
    meaning: str


class Scenario:
    """A town's validated inputs. `load_scenario` makes one from a file.

    Args:
        data: A dictionary with the layout of a scenario file.
        source: What error messages call it.
        notes: Remarks from reading it, which join its `warnings`.

    Attributes:
        name: What reports call it.
        units: `us` for miles, or `metric` for kilometres.
        parameters: The prices and limits that all services share.
        periods: Each has a `name` and `hours`.
        regions: Each has a `name`, `line_haul`, `length` and `width`.
        vehicles: Those that it lists, each with a `name`, `seats`, prices and limits.
        today: The `departures`, `bus_hours`, `buses` and `agency_cost` of the present service.
        hours: An array of the periods' lengths.
        demand: An array (periods, regions) of trips per unit of area per hour.
        trips: The same as counts, before any respond to the fare and the service.

    Raises:
        InputError: With all that is wrong with the data.

    Example:
        >>> from mixbus.problems import Scenario
        >>> north = {"name": "North", "line_haul": 4, "length": 3, "width": 2, "trips": [480]}
        >>> Scenario({"periods": [{"hours": 8}], "regions": [north]}).demand.tolist()
        [[10.0]]
    """

    def __init__(
        self, data: Mapping[str, Any], source: str = "Scenario", notes: Sequence[str] = ()
    ) -> None:
        self._given = normalised(data, source)
        self._notes = tuple(notes)
        self.source = source
        self.name = str(self._given.get("name", source))
        validated = validate(self._given, source)
        self.units, self.parameters, self.periods, self.regions, self.vehicles = validated
        self.hours: Floats = frozen([period.hours for period in self.periods])
        self.demand: Floats = frozen(
            [
                region.demand
                or np.divide(region.trips or (), self.hours) / region.length / region.width
                for region in self.regions
            ]
        ).T
        areas = [region.length * region.width for region in self.regions]
        self.trips: Floats = frozen(self.hours[:, np.newaxis] * self.demand * areas)
        self.today = Today(**own_table(self._given, "today", {}))
        self.attributes = Attributes(self.periods, self.regions, source)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.regions)} regions, {len(self.periods)} periods>"

    @property
    def distance_unit(self) -> str:
        """`mi` or `km`."""
        return DISTANCE_SYMBOL[self.units]

    @property
    def warnings(self) -> list[str]:
        """What is legal in the data, but may be a mistake."""
        return [
            *own_table(self._given, "caveats", []),
            *self._notes,
            *implausible_inputs(self.periods, self.regions, self.demand, self.units),
            *implausible_parameters(self._given),
        ]

    def to_dict(self) -> dict[str, Any]:
        """The data as it was given, without defaults."""
        return deepcopy(self._given)

    def override(self, values: Mapping[str, Any]) -> "Scenario":
        """A copy with these values, named as for `--set`."""
        return Scenario(overridden(self._given, values), self.source, self._notes)

    def service(self, name: str, chosen: Mapping[str, Any] | None = None) -> Service:
        """The service, with this scenario's parameters, and the `chosen` or else first choices."""
        model = SERVICES[name]
        values = defaults_of(model, self.units) | given_values(self._given, model)
        return parse(model, values | dict(chosen or {}), f"{self.source}: [{name}]")

    def choices(self, name: str) -> Choices:
        """The values that the service's choices may take. Giving one in its table fixes it."""
        model = SERVICES[name]
        given = given_values(self._given, model)
        return {
            field: (getattr(self.service(name), field),) if field in given else values
            for field, values in converted_choices(model, self.units).items()
        }

    def setting(self, service: Service, key: str) -> Any:
        """A parameter that a service may replace: its own value, or else the scenario's."""
        own = getattr(service, key)
        return getattr(self.parameters, key) if own is None else own

    def timetable(self, service: Service) -> tuple[float, ...]:
        """The minutes of the service's listed headways, the shortest first; none without any."""
        own = None if declares(type(service), "headways_minutes") else service.headways_minutes
        return own or self.parameters.headways_minutes or ()

    def speeds(self, name: str, chosen: Mapping[str, Any] | None = None) -> Floats:
        """(periods, regions): the service's local speed, with any `chosen` as in `service`."""
        specific = self._specific_speeds(name)
        return np.where(np.isnan(specific), self.service(name, chosen).speed, specific)

    def defaults(self, services: Iterable[str]) -> list[ParameterValue]:
        """The values assumed for the shared parameters and for those of these services."""
        services = list(services)
        given = set(self._given.get("parameters", {}))
        models = [self.service(name) for name in services]
        if all(self.setting(model, "bus_sizes") for model in models):
            given |= {"min_seats", "max_seats"}
        if not self.parameters.demand_sensitivity:  # Their defaults then leave the model as it is.
            given |= set(LATER_PARAMETERS)
        found = self._values_of(self.parameters, given, "")
        if "units" not in self._given:
            found.insert(0, ParameterValue("units", "us", "", "distances are in miles"))
        for name, service in zip(services, models, strict=True):
            given = set(given_values(self._given, type(service)))
            if not np.isnan(self._specific_speeds(name)).any():
                given.add("speed")
            choices = {f"{name}.{field}": values for field, values in self.choices(name).items()}
            found += [
                each._replace(value=choices[each.name], meaning="one is chosen for each region")
                if each.name in choices
                else each
                for each in self._values_of(service, given, f"{name}.")
            ]
        return found

    def given(self, services: Iterable[str]) -> list[ParameterValue]:
        """The values that the scenario gives, for the shared parameters and for these services."""
        tables: dict[str, Any] = {"": (self.parameters, self._given.get("parameters", {}))}
        for name in services:
            tables[f"{name}."] = self.service(name), given_values(self._given, SERVICES[name])
        return [
            value
            for prefix, (model, keys) in tables.items()
            for value in self._values_of(model, set(type(model).model_fields) - set(keys), prefix)
        ]

    def resolved(self, services: Iterable[str]) -> dict[str, Any]:
        """Every number on which the costs of these services depend. Only vehicles are named."""
        # Leaving out what is not used keeps the digests of results stored before it existed.
        services = list(services)
        optional = {
            "attributes": self.attributes.to_dict(),
            "vehicles": [vehicle.model_dump(mode="json") for vehicle in self.vehicles],
            "choices": {
                f"{name}.{field}": list(values)
                for name in services
                for field, values in self.choices(name).items()
            },
        }
        omitted = {name for name in LATER_PARAMETERS if not getattr(self.parameters, name)}
        omitted -= {"max_subsidy"}  # 0 is a cap, and None is left out anyway
        omitted |= {"model"} if self.parameters.model == "paper" else set()
        return {
            "units": self.units,
            "parameters": self.parameters.model_dump(
                mode="json", exclude_none=True, exclude=omitted
            ),
            "hours": self.hours.tolist(),
            "regions": [[region.line_haul, region.length, region.width] for region in self.regions],
            "demand": self.demand.tolist(),
            "services": {
                name: self.service(name).model_dump(mode="json", exclude_none=True)
                | {"speed": self.speeds(name).tolist()}
                for name in services
            },
        } | {key: value for key, value in optional.items() if value}

    def _values_of(
        self, model: Parameters | Service, without: set[str], prefix: str
    ) -> list[ParameterValue]:
        cls = type(model)
        without = without | set(REPLACED_BY_VEHICLES if self.vehicles else ())
        if isinstance(model, Contract):
            without |= Flexible.model_fields.keys() - {"speed"}
        return [
            ParameterValue(
                prefix + key, value, unit_symbol(cls, key, self.units), field.description or ""
            )
            for key, field in cls.model_fields.items()
            if key not in without and (value := getattr(model, key)) is not None
        ]

    def _specific_speeds(self, name: str) -> Floats:
        """Speeds given by region or else by period, and NaN where there is none."""
        speeds = np.full(self.demand.shape, np.nan)
        for key, model in reversed(lineage(SERVICES[name])):
            own = (
                self._given.get(key, {}),
                inspect.get_annotations(model),
                declared_choices(model),
            )
            if any("speed" in fields for fields in own):
                speeds[:] = np.nan  # a service's own speed outranks any that it would inherit
            for index, period in enumerate(self.periods):
                speeds[index] = period.speed.get(key, speeds[index])
            for index, region in enumerate(self.regions):
                if key in region.speed:
                    speeds[:, index] = region.speed[key]
        return speeds


def require_scenario(given: object) -> Scenario:
    """The scenario; or an error, since a name or a path is often passed in its place."""
    if not isinstance(given, Scenario):
        raise InputError(f"{given!r:.60} is not a Scenario. Get one from load_scenario().")
    return given
