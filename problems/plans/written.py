"""A design as people write it: with seats or a vehicle's name where a vector has a level."""

from collections.abc import Sequence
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
    return tuple(design)


def vector_of(layout: Layout, design: Sequence[Any]) -> Sequence[Any]:
    """The values of a design's vector. Faults in whole numbers are left to `validate`."""
    if np.array(design, object).ndim != 1 or len(design) < len(layout.names):
        return design
    x = list(design)
    for fleet, is_range in enumerate(layout.is_range):
        if not is_range:
            x[fleet] = _level(layout, fleet, x[fleet])
    return x


def _level(layout: Layout, fleet: int, given: Any) -> int:
    scenario, vehicles = layout.scenario, layout.fleets.vehicles[fleet]
    if isinstance(given, str):
        found = [at for at, v in enumerate(vehicles) if v.name == given] or [
            at for at, v in enumerate(vehicles) if v.name and v.name.casefold() == given.casefold()
        ]
    else:
        found = [at for at, vehicle in enumerate(vehicles) if vehicle.seats == given]
    if len(found) == 1:
        return found[0]
    allowed = ", ".join(
        design_text([written := written_vehicle(scenario, vehicle)])
        + (f" ({vehicle.name})" if vehicle.name not in (None, written) else "")
        for vehicle in vehicles
    )
    kind = (
        "the vehicles that this fleet may use" if scenario.vehicles else "the scenario's bus_sizes"
    )
    raise InputError(
        f"Design value {fleet + 1} ({layout.names[fleet]}) is {given!s:.40}, but must be one of "
        f"{kind}: {allowed}."
    )
