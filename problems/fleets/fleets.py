"""An operation's fleets in one scenario: the vehicles that each may be, and what it may run."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from ...framework.support.errors import InputError
from ...framework.support.wording import listed
from ..scenario.scenario import Scenario
from ..scenario.schema import Vehicle
from .vehicles import by_size, is_contract, key_of, limited_vehicles, stock_of, vehicles_for


class Inapplicable(InputError):
    """The operation does not suit the scenario or the rule, though other operations may."""


class FleetService(NamedTuple):
    """One fleet in one of its services. Its arrays have an entry for each of its vehicles."""

    fleet: int
    service: int
    """A position in `Fleets.services`."""
    is_allowed: Bools
    """Whether the vehicle may run the service."""
    table_vehicle: Ints
    """The vehicle's position in the service's cost table, or 0 if it may not run the service."""


class Fleets:
    """An operation's fleets, each with the list of vehicles from which a design picks one.

    `picked` is (fleets, ...): each fleet's vehicle, as a position in its list. `served_by` has
    each cell's position in `fleet_services`.

    Args:
        scenario: The town.
        runs: For each fleet, the services that it may run.

    Raises:
        Inapplicable: If a fleet has no vehicle, or its services price one differently.
    """

    def __init__(self, scenario: Scenario, runs: Sequence[Sequence[str]]) -> None:
        self.scenario = scenario
        self.services = list(dict.fromkeys(name for names in runs for name in names))
        self.runs = [tuple(name for name in self.services if name in names) for names in runs]
        self._by_service = {name: vehicles_for(scenario, name) for name in self.services}
        self.vehicles = [self._vehicles_of(names) for names in self.runs]
        self.fleet_services = [
            self._fleet_service(fleet, name)
            for fleet, names in enumerate(self.runs)
            for name in names
        ]
        self.siblings = [
            (first, second)
            for first, second in combinations(range(len(runs)), 2)
            if self.runs[first] == self.runs[second]
        ]
        """Pairs of fleets that run the same services, and so are interchangeable."""
        self.starts: list[int] = np.cumsum([0, *map(len, self.runs)]).tolist()
        """Where each fleet begins in `fleet_services`, and where the last one ends."""
        self._prices = [np.array([v.cost_per_day for v in each]) for each in self.vehicles]
        self._stocks = [
            np.array([stock_of(scenario, v) for v in each], float) for each in self.vehicles
        ]
        self.substitutes = {
            index: self._substitute(index)
            for index, fleet_service in enumerate(self.fleet_services)
            if not fleet_service.is_allowed.all()
        }
        """For each fleet service that some vehicle may not run, what each vehicle runs instead."""

    def __len__(self) -> int:
        return len(self.runs)

    @property
    def vehicle_counts(self) -> list[int]:
        return list(map(len, self.vehicles))

    def prices(self, picked: Ints) -> Floats:
        """(fleets, ...): the capital cost of one bus of each fleet."""
        return np.array([prices[at] for prices, at in zip(self._prices, picked, strict=True)])

    def owned_by_stock(self, picked: Ints, owned: Ints) -> list[Ints]:
        """For each limited vehicle, how many all fleets own. Both arrays are (fleets, designs)."""
        stocks = np.array([stock[at] for stock, at in zip(self._stocks, picked, strict=True)])
        limited = range(len(limited_vehicles(self.scenario)))
        return [(owned * (stocks == stock)).sum(axis=0) for stock in limited]

    def larger_first(self, picked: Ints) -> Ints:
        """Sort the vehicles of interchangeable fleets, in place."""
        for first, second in self.siblings:
            pair = picked[first], picked[second]
            picked[first], picked[second] = np.maximum(*pair), np.minimum(*pair)
        return picked

    def serves(self, fleet: int, served_by: Ints) -> Bools:
        """The cells that the fleet serves, in any of its services."""
        first, end = self.starts[fleet], self.starts[fleet + 1]
        return served_by == first if end == first + 1 else (served_by >= first) & (served_by < end)

    def effective(self, served_by: Ints, picked: Ints) -> Ints:
        """The fleet services that really run, for any that were chosen.

        A vehicle that may not run the chosen service runs the first one that it may.
        Interchangeable fleets of the same vehicle are one fleet: the last of them.
        """
        for index, substitute in self.substitutes.items():
            instead = substitute[picked[self.fleet_services[index].fleet]]
            served_by = np.where(served_by == index, instead, served_by)
        for first, second in self.siblings:
            merged = self.serves(first, served_by) & (picked[first] == picked[second])
            served_by = served_by + merged * np.int8(self.starts[second] - self.starts[first])
        return served_by

    def use(self, served_by: Ints, buses: Ints) -> Ints:
        """(fleets, periods, ...): the buses in use, from arrays of (periods, regions, ...)."""
        use = np.empty((len(self), len(buses), *buses.shape[2:]), np.int32)
        for fleet, in_use in enumerate(use):
            np.add.reduce(buses * self.serves(fleet, served_by), 1, np.int32, out=in_use)
        return use

    def _vehicles_of(self, services: Sequence[str]) -> tuple[Vehicle, ...]:
        """Those that may run any of the services. Contracts go with whatever the others use."""
        services = [name for name in services if not is_contract(name)] or services
        found = [vehicle for name in services for vehicle in self._by_service[name]]
        source = self.scenario.source
        if not found:
            others = listed(repr(vehicle.name) for vehicle in self.scenario.vehicles)
            raise Inapplicable(
                f"{source}: a fleet for {' or '.join(services)} service cannot use {others}. Add a "
                "vehicle that may run it, or check services and available."
            )
        prices = {key_of(vehicle): vehicle.cost_per_day for vehicle in found}
        for vehicle in found:
            if not math.isclose(other := prices[key_of(vehicle)], vehicle.cost_per_day):
                raise Inapplicable(
                    f"{source}: one fleet is to run {listed(services)} service, "
                    f"but they price a {vehicle.seats}-seat bus differently, at "
                    f"${vehicle.cost_per_day:,.2f} and ${other:,.2f} a day. Give them the same "
                    "capital costs, or list [[vehicles]], each with its own prices and services."
                )
        return by_size(found)

    def _fleet_service(self, fleet: int, service: str) -> FleetService:
        position = {key_of(vehicle): at for at, vehicle in enumerate(self._by_service[service])}
        in_table = np.array([position.get(key_of(vehicle), -1) for vehicle in self.vehicles[fleet]])
        if is_contract(service):
            in_table[:] = 0
        index = self.services.index(service)
        return FleetService(fleet, index, in_table >= 0, np.maximum(in_table, 0))

    def _substitute(self, index: int) -> Ints:
        fleet_service = self.fleet_services[index]
        first, end = self.starts[fleet_service.fleet : fleet_service.fleet + 2]
        allowed = [each.is_allowed for each in self.fleet_services[first:end]]
        first_allowed = first + np.argmax(allowed, axis=0)
        return np.where(fleet_service.is_allowed, index, first_allowed).astype(np.int8)
