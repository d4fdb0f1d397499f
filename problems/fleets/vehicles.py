"""The vehicles that may run a service: the scenario's list, or else one for each bus size."""

from collections.abc import Iterable
from functools import lru_cache

from ...framework.design_text import Value
from ...framework.support.errors import InputError
from ..scenario.scenario import Scenario
from ..scenario.schema import Vehicle
from ..scenario.validation import plain_key
from ..services import SERVICES, Contract

VehicleKey = tuple[int, str | None]
"""Seats and name, which tell a vehicle from the others."""


def is_contract(service: str) -> bool:
    """Whether the service of this name is bought by the trip, and so needs no vehicle."""
    return issubclass(SERVICES[service], Contract)


def key_of(vehicle: Vehicle) -> VehicleKey:
    return vehicle.seats, vehicle.name


def by_size(vehicles: Iterable[Vehicle]) -> tuple[Vehicle, ...]:
    """Each vehicle once, the smallest first."""
    distinct = {key_of(vehicle): vehicle for vehicle in vehicles}
    return tuple(distinct[key] for key in sorted(distinct))


def may_run(vehicle: Vehicle, service: str) -> bool:
    """Whether the service is allowed, and any of the vehicle are available."""
    is_allowed = vehicle.services is None or plain_key(service) in map(plain_key, vehicle.services)
    return is_allowed and vehicle.available != 0


def vehicles_for(scenario: Scenario, name: str) -> tuple[Vehicle, ...]:
    """The vehicles that may run the service, the smallest first. A contract's has no seats."""
    if is_contract(name):
        return (_unnamed(0, 0.0, 0.0),)
    if scenario.vehicles:
        return by_size(vehicle for vehicle in scenario.vehicles if may_run(vehicle, name))
    shared, service = scenario.parameters, scenario.service(name)
    per_hour = scenario.setting(service, "operating_cost_per_hour")
    per_seat_hour = scenario.setting(service, "operating_cost_per_seat_hour")
    per_day = scenario.setting(service, "capital_cost_per_day")
    per_seat_day = scenario.setting(service, "capital_cost_per_seat_day")
    if per_hour == per_seat_hour == 0:
        raise InputError(
            f"{scenario.source}: {name} buses cost nothing to run, so no number of them is "
            "best. Make operating_cost_per_hour positive."
        )
    sizes = scenario.setting(service, "bus_sizes") or range(shared.min_seats, shared.max_seats + 1)
    return tuple(
        _unnamed(seats, per_hour + per_seat_hour * seats, per_day + per_seat_day * seats)
        for seats in sizes
    )


@lru_cache(maxsize=4_096)  # Every operation asks for the same ones, and pydantic is slow.
def _unnamed(seats: int, per_hour: float, per_day: float) -> Vehicle:
    return Vehicle.model_construct(
        name=None, seats=seats, cost_per_hour=per_hour, cost_per_day=per_day
    )


def limited_vehicles(scenario: Scenario) -> list[Vehicle]:
    """Those of which only so many are available. The proofs call each limit a *stock*."""
    return [vehicle for vehicle in scenario.vehicles if vehicle.available]


def stock_of(scenario: Scenario, vehicle: Vehicle) -> int | None:
    """Its position among the limited vehicles; None if it has no limit."""
    return limited_vehicles(scenario).index(vehicle) if vehicle.available else None


def written_vehicle(scenario: Scenario, vehicle: Vehicle) -> Value:
    """The vehicle in a design: its seats, or its name if another has as many."""
    alike = [other for other in scenario.vehicles if other.seats == vehicle.seats]
    return str(vehicle.name) if len(alike) > 1 else vehicle.seats
