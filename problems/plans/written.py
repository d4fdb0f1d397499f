"""A design as people write it: with vehicles and chosen values where a vector has positions."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...framework.design_text import Value, design_text
from ...framework.support.arrays import Ints
from ...framework.support.errors import InputError
from ..costs.layout import Layout
from ..fleets.vehicles import written_vehicle


def written_design(layout: Layout, x: Ints) -> tuple[Value, ...]:
    """The design of a vector."""
    design: list[Any] = x.tolist()
    for fleet, vehicles in enumerate(layout.fleets.vehicles):
        vehicle = vehicles[design[fleet] - layout.lower[fleet]]
        design[fleet] = written_vehicle(layout.scenario, vehicle)
    for place, values in _choices(layout):
        design[place] = values[design[place]]
    return tuple(design)


def vector_of(layout: Layout, design: Sequence[Any]) -> Sequence[Any]:
    """The values of a design's vector. Faults in whole numbers are left to `validate`."""
    if np.array(design, object).ndim != 1 or len(design) < len(layout.names):
        return design
    x = list(design)
    for fleet, is_range in enumerate(layout.is_range):
        if not is_range:
            x[fleet] = _vehicle_position(layout, fleet, x[fleet])
    for place, values in _choices(layout):
        if len(found := _matches(values, x[place])) != 1:
            raise _not_among(layout, place, x[place], f"its choices: {design_text(values)}")
        x[place] = found[0]
    return x


def _choices(layout: Layout) -> Iterator[tuple[int, Sequence[Any]]]:
    """The place of each variable that is a choice, with its values."""
    by_place = [choice.values for choice in layout.choices for _ in range(layout.regions)]
    return enumerate(by_place, start=len(layout.names) - len(by_place))


def _matches(values: Sequence[Any], given: Any) -> list[int]:
    """The positions of the values that equal the given one, or else of those that it may mean.

    Text may be in any case. A fraction, which may have been converted, needs only three digits.
    """

    def may_mean(value: Any) -> bool:
        if isinstance(value, float) and not isinstance(given, str):
            return math.isclose(value, given, rel_tol=0.005)
        return str(value).casefold() == str(given).casefold()

    equal = [at for at, value in enumerate(values) if value == given]
    return equal or [at for at, value in enumerate(values) if may_mean(value)]


def _vehicle_position(layout: Layout, fleet: int, given: Any) -> int:
    scenario, vehicles = layout.scenario, layout.fleets.vehicles[fleet]
    is_name = isinstance(given, str) and scenario.vehicles
    if len(found := _matches([v.name if is_name else v.seats for v in vehicles], given)) == 1:
        return found[0]
    if not any(vehicle.seats for vehicle in vehicles):
        raise _not_among(layout, fleet, given, "these, since a contract has no buses: 0")
    allowed = ", ".join(
        design_text([written := written_vehicle(scenario, vehicle)])
        + (f" ({vehicle.name})" if vehicle.name not in (None, written) else "")
        for vehicle in vehicles
    )
    kind = (
        "the vehicles that this fleet may use" if scenario.vehicles else "the scenario's bus_sizes"
    )
    raise _not_among(layout, fleet, given, f"{kind}: {allowed}")


def _not_among(layout: Layout, place: int, given: Any, allowed: str) -> InputError:
    value = f"Design value {place + 1} ({layout.names[place]})"
    return InputError(f"{value} is {given!s:.40}, but must be one of {allowed}.")
