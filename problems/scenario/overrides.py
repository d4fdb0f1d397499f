"""Changing a scenario's data by name, as `--set` and `--vary` do."""

import logging
import math
import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from ...framework.support.errors import InputError
from ...framework.support.settings import Settings, collect
from ...framework.support.wording import suggest
from .schema import LATER_PARAMETERS, REPLACED_BY_VEHICLES, Parameters, Today
from .validation import declares, plain_key, service_keys

_log = logging.getLogger("mixbus")

SCALES = {"demand_scale": ("demand", "trips"), "line_haul_scale": ("line_haul",)}
_LISTS = ("bus_sizes", "headways_minutes", "demand", "trips", "services")
# A comma between digits, in a list that has another separator too.
_DECIMAL_COMMA = re.compile(r"^(?=.*\d,\d).*\d(\s*[;/]\s*|,?\s+)\d")
_ENTRIES = ("regions", "periods", "vehicles")


def overridden(data: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of normalised scenario data with the values set. None restores a default."""
    result = deepcopy(dict(data))
    for name, value in values.items():
        if isinstance(value, str):
            value = None if value.strip().lower() == "none" else value.strip()
        key = plain_key(name)
        if key in SCALES:
            _scale(result, key, value)
        elif key in ("name", "units"):
            result[key] = value
        elif key.split(".")[0] in _ENTRIES and key.count(".") >= 2:
            _set_in_entry(result, name, value)
        else:
            _set_in_table(result, *_locate(key), value)
    return result


def _tables() -> dict[str, type[Settings]]:
    return {"parameters": Parameters, "today": Today, **service_keys()}


def _locate(name: str) -> tuple[str, str]:
    """The table and key of `table.key`, or of a bare key that is not ambiguous."""
    tables = _tables()
    table, _, key = name.rpartition(".")
    owners = [t for t, model in tables.items() if key in model.model_fields and table in ("", t)]
    owners = [t for t in owners if tables[t] is not Today or table]  # it is never meant by default
    if key in LATER_PARAMETERS:
        owners = [t for t in owners if declares(tables[t], key)] or owners
    # A key that a service only inherits belongs to the service that it extends.
    roots = [t for t in owners if not any(tables[o] in tables[t].__mro__[1:] for o in owners)]
    if key in LATER_PARAMETERS and not table and len(roots) == 1 and roots != ["parameters"]:
        _log.warning("%s sets %s.%s. For the town's, write parameters.%s.", key, *roots, key, key)
    if "parameters" in roots or len(roots) == 1:
        return roots[0], key
    if roots:
        choices = " or ".join(f"{owner}.{key}" for owner in roots)
        raise InputError(f"Several services have a {key}. Write {choices}.")
    known = [*Parameters.model_fields, "units", *SCALES]
    known += [f"{t}.{k}" for t, model in [*tables.items()][1:] for k in model.model_fields]
    raise InputError(f"Unknown parameter {name!r}. {suggest(name, known)}")


def _set_in_table(data: dict[str, Any], table: str, key: str, value: Any) -> None:
    is_own_field = key in LATER_PARAMETERS and declares(_tables()[table], key)
    value = value if is_own_field else _listed(key, value)
    if value is not None and key in REPLACED_BY_VEHICLES and "vehicles" in data:
        raise InputError(
            f"Cannot set {key}: the scenario's vehicles have their own seats and prices. Set one "
            "of theirs, as in vehicles.NAME.cost_per_hour or vehicles.NAME.available."
        )
    if value is not None and key not in ("min_seats", "max_seats"):
        faults: list[str] = []
        collect(_tables()[table], {key: value}, "", faults)
        if own := [fault for fault in faults if fault.startswith(key)]:
            raise InputError(f"Cannot set {table}.{key}: {own[0]}")
    if isinstance(data.setdefault(table, {}), dict):
        data[table][key] = value
    if key == "speed":  # speeds by period or region would otherwise outrank the new one
        for entry in _entries(data, "periods") + _entries(data, "regions"):
            if isinstance(entry.get("speed"), dict):
                entry["speed"].pop(table, None)


def _set_in_entry(data: dict[str, Any], name: str, value: Any) -> None:
    """Set `regions.North.width`, or `regions.North.attributes.slope`."""
    section, rest = name.split(".", 1)
    entry_name, key = rest.rsplit(".", 1)
    section, key = plain_key(section), plain_key(key)
    entries = {str(e.get("name", n)): e for n, e in enumerate(_entries(data, section), start=1)}
    owner, _, table = entry_name.rpartition(".")
    if entry_name not in entries and owner in entries and plain_key(table) == "attributes":
        if isinstance(attributes := entries[owner].setdefault("attributes", {}), dict):
            by_period = _split(value) if isinstance(value, str) else []
            attributes[key] = by_period if len(by_period) > 1 else value
        return
    if entry_name not in entries:
        raise InputError(f"Cannot set {name}: no {entry_name!r}. {suggest(entry_name, entries)}")
    other = {"demand": "trips", "trips": "demand", "hours": "clock", "clock": "hours"}.get(key, "")
    entries[entry_name].pop(other, None)  # Only one of the two may be given.
    entries[entry_name][key] = _listed(key, value)


def _scale(data: dict[str, Any], name: str, value: Any) -> None:
    try:
        factor = float(value)
    except (TypeError, ValueError):
        factor = math.nan
    if not 0 <= factor < math.inf:
        raise InputError(f"{name} is {value!r}, but it should be a factor such as 0.5 or 2.")
    for region in _entries(data, "regions"):
        for key in set(SCALES[name]) & set(region):
            given = region[key]
            is_list = isinstance(given, list)
            region[key] = [float(v) * factor for v in given] if is_list else float(given) * factor


def _entries(data: dict[str, Any], section: str) -> list[dict[str, Any]]:
    entries = data.get(section)
    return [e for e in entries if isinstance(e, dict)] if isinstance(entries, list) else []


def _listed(key: str, value: Any) -> Any:
    """Split the text `12,25,40` or `[12 25 40]` where a list is due."""
    if key == "headways_minutes" and isinstance(value, str) and _DECIMAL_COMMA.search(value):
        raise InputError(
            f"{key} is {value!r}. Is a comma there a decimal one? Write 7.5 with a point, and put "
            "slashes between the headways."
        )
    return _split(value) if key in _LISTS and isinstance(value, str) else value


def _split(text: str) -> list[str]:
    return text.strip("[]").replace(",", " ").replace(";", " ").replace("/", " ").split()
