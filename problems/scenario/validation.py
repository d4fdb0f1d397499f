"""Checking a scenario's data, with every fault reported at once."""

import inspect
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from ...framework.design_text import read_value
from ...framework.support.errors import InputError
from ...framework.support.settings import Settings, collect
from ...framework.support.wording import count, suggest
from ..services import SERVICES, Service
from ..services.choices import Choices, declared_choices
from .limits import MAX_PERIODS, MAX_REGIONS, MAX_VEHICLES
from .schema import Parameters, Period, Region, Today, Vehicle
from .units import UNITS_PER_MILE, converted, converted_defaults

S = TypeVar("S", bound=Settings)

_SECTIONS = ("name", "units", "parameters", "periods", "regions", "vehicles", "today", "caveats")


def plain_key(key: object) -> str:
    """The key in lower case, with its words joined by underscores."""
    return re.sub(r"[\s_-]+", "_", str(key).strip().lower())


def normalised(value: Any, source: str) -> Any:
    """A deep copy in plain lists and dictionaries, with plain keys and without None."""
    if isinstance(value, Mapping):
        for key, times in Counter(map(plain_key, value)).items():
            if times > 1:
                raise InputError(f"{source}: {key} is given twice, spelt two ways. Keep one.")
        return {plain_key(k): normalised(v, source) for k, v in value.items() if v is not None}
    if hasattr(value, "tolist"):
        return value.tolist()
    return [normalised(v, source) for v in value] if isinstance(value, list | tuple) else value


def service_keys() -> dict[str, type[Service]]:
    """The registered services, by the key of their table."""
    return {plain_key(name): service for name, service in SERVICES.items()}


def lineage(service: type[Service]) -> list[tuple[str, type[Service]]]:
    """The service, then the registered services that it extends, each with its table's key."""
    keys = {cls: key for key, cls in service_keys().items()}
    return [(keys[cls], cls) for cls in service.__mro__ if cls in keys]


def declares(service: type[Settings], field: str) -> bool:
    """Whether a plug-in's own class has this field, which it does not merely get from `Service`."""
    own = (cls for cls in service.__mro__ if issubclass(cls, Service) and cls is not Service)
    return any(field in inspect.get_annotations(cls) for cls in own)


def given_values(data: Mapping[str, Any], service: type[Service]) -> dict[str, Any]:
    """The values in the service's table, and those it inherits from the services it extends.

    A service does not inherit the value of a field that it declares again, or gives choices for.
    """
    values: dict[str, Any] = {}
    for key, cls in reversed(lineage(service)):
        own_fields = inspect.get_annotations(cls)
        values = {k: v for k, v in values.items() if k not in own_fields} | data.get(key, {})
        for field in declared_choices(service).keys() - declared_choices(cls).keys():
            values.pop(field, None)
    return values


def converted_choices(model: type[Settings], units: str) -> Choices:
    """A service's choices in these units, without the noise of converting them."""
    choices = {}
    for field, values in declared_choices(model).items():
        in_units = (converted(model, field, value, units) for value in values)
        choices[field] = tuple(float(f"{v:.12g}") if isinstance(v, float) else v for v in in_units)
    return choices


def defaults_of(model: type[Settings], units: str) -> dict[str, Any]:
    """The defaults that differ from the fields' own: distances, and the first of any choices."""
    first = {field: values[0] for field, values in converted_choices(model, units).items()}
    return converted_defaults(model, units) | first


def own_table(data: Mapping[str, Any], key: str, default: Any) -> Any:
    """The scenario's entry, unless a plug-in's service has that name."""
    return default if key in service_keys() else data.get(key, default)


def validate(
    data: Mapping[str, Any], source: str
) -> tuple[str, Parameters, tuple[Period, ...], tuple[Region, ...], tuple[Vehicle, ...]]:
    """The units, parameters, periods, regions and vehicles of normalised data."""
    faults: list[str] = []
    units = str(data.get("units", "us")).strip().lower()
    if units not in UNITS_PER_MILE:
        faults.append(f'units is {data["units"]!r}. Write "us" (miles) or "metric" (kilometres).')
        units = "us"
    if isinstance(data.get("name"), list | dict):
        faults.append("name must be text in quotes.")
    services = service_keys()
    for key, table in data.items():
        if key in services:
            _table(services[key], table, key, units, faults)
        elif key not in _SECTIONS:
            faults.append(_unknown_section(key, table))
    parameters = _table(Parameters, data.get("parameters", {}), "parameters", units, faults)
    collect(Today, own_table(data, "today", {}), "[today]", faults)
    caveats = own_table(data, "caveats", [])
    if not (isinstance(caveats, list) and all(isinstance(each, str) for each in caveats)):
        faults.append('caveats must be a list of sentences in quotes, such as ["Counts are old."].')
    periods = _entries(Period, data, "periods", MAX_PERIODS, faults)
    regions = _entries(Region, data, "regions", MAX_REGIONS, faults)
    vehicles = (
        _entries(Vehicle, data, "vehicles", MAX_VEHICLES, faults) if "vehicles" in data else ()
    )
    faults += _vehicle_faults(vehicles)
    for period in periods:
        faults += _unknown_services(f"period {period.name!r}: speed", period.speed)
    for region in regions:
        faults += _unknown_services(f"region {region.name!r}: speed", region.speed)
        if periods:
            faults += _wrong_lengths(region, len(data["periods"]))
    if not faults and not any(any(region.demand or region.trips or ()) for region in regions):
        faults.append("there is no demand at all. Give some region some trips.")
    if faults or parameters is None:
        raise InputError.listing(source, faults)
    return units, parameters, periods, regions, vehicles


def _table(model: type[S], table: Any, where: str, units: str, faults: list[str]) -> S | None:
    if isinstance(table, dict):
        table = defaults_of(model, units) | table
    return collect(model, table, f"[{where}]", faults)


def _entries(
    model: type[S], data: Mapping[str, Any], key: str, limit: int, faults: list[str]
) -> tuple[S, ...]:
    tables = data.get(key)
    if not isinstance(tables, list) or not tables:
        faults.append(f"there are no {key}. Add a [[{key}]] table for each.")
        return ()
    if len(tables) > limit:
        faults.append(f"there are {len(tables):,} {key}, over the limit of {limit:,}. Merge some.")
        return ()
    entries, names = [], Counter[str]()
    for number, table in enumerate(tables, start=1):
        named = {"name": number} | table if isinstance(table, dict) else table
        name = " ".join(str(named["name"] if isinstance(named, dict) else number).split())
        names[name] += 1
        entries.append(collect(model, named, f"{key[:-1]} {name!r}", faults))
    faults += [
        f"{times} {key} are named {name!r}. Give each its own name."
        for name, times in names.items()
        if times > 1
    ]
    return tuple(entry for entry in entries if entry is not None)


def _unknown_section(key: str, value: Any) -> str:
    if key in Parameters.model_fields:
        return f"{key} stands outside its table. Move it under [parameters]."
    advice = suggest(key, [*_SECTIONS, *SERVICES])
    if isinstance(value, dict):
        advice += " If it is a plug-in's service, load the plug-in (--plugin FILE.py)."
    return f"unknown key {key!r}. {advice}"


def _unknown_services(where: str, names: Iterable[str]) -> list[str]:
    return [
        f"{where} names an unknown service, {name!r}. {suggest(name, SERVICES)}"
        for name in names
        if plain_key(name) not in service_keys()
    ]


def _vehicle_faults(vehicles: Sequence[Vehicle]) -> Iterator[str]:
    with_seats = Counter(vehicle.seats for vehicle in vehicles)
    for vehicle in vehicles:
        where = f"vehicle {vehicle.name!r}"
        yield from _unknown_services(f"{where}: services", vehicle.services or ())
        if vehicle.services == ():
            yield f"{where}: services is empty, so no fleet can use it. Leave it out to allow any."
        if with_seats[vehicle.seats] > 1 and not isinstance(read_value(str(vehicle.name)), str):
            yield (
                f"{where}: another has {vehicle.seats} seats too, so designs call it by name. Give "
                "it a name that is not a number."
            )


def _wrong_lengths(region: Region, periods: int) -> list[str]:
    lists = {"demand": region.demand, "trips": region.trips}
    for name, table in {"speed": region.speed, "attributes": region.attributes}.items():
        lists |= {f"{name}.{key}": values for key, values in table.items() if len(values) != 1}
    return [
        f"region {region.name!r}: {key} has {count(len(values), 'value')} for "
        f"{count(periods, 'period')}. Give one per period."
        for key, values in lists.items()
        if values is not None and len(values) != periods
    ]
