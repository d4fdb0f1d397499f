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
from .vehicles import by_size, key_of, limited_vehicles, stock_of, vehicles_for


class Inapplicable(InputError):
    """The operation does not suit the scenario or the rule, though other operations may."""


class Mode(NamedTuple):
    """One fleet in one of its services. Its arrays have an entry for each of the fleet's levels."""

    fleet: int
    service: int
    """A position in `Fleets.services`."""
    is_allowed: Bools
    """Whether the vehicle may run the service."""
    service_level: Ints
    """The vehicle's position among those that may, or 0 if it may not."""


class Fleets:
    """A *level* is a position in a fleet's list of vehicles. A cell is served by one `Mode`.

    Args:
        scenario: The town.
        runs: For each fleet, the services that it may run.

    Raises:
        Inapplicable: If a fleet has no vehicle, or its services price one differently.
    """

    def __init__(self, scenario: Scenario, runs: Sequence[Sequence[str]]) -> None:
        self.scenario = scenario
        self.services = list(dict.fromkeys(name for its in runs for name in its))
        self.runs = [tuple(name for name in self.services if name in its) for its in runs]
        self._by_service = {name: vehicles_for(scenario, name) for name in self.services}
        self.vehicles = [self._vehicles_of(its) for its in self.runs]
        self.modes = [self._mode(f, name) for f, its in enumerate(self.runs) for name in its]
        self.siblings = [
            (first, second)
            for first, second in combinations(range(len(runs)), 2)
            if self.runs[first] == self.runs[second]
        ]
        """Pairs of fleets that run the same services, and so are interchangeable."""
        self.first_mode: list[int] = np.cumsum([0, *map(len, self.runs)]).tolist()
        self._prices = [np.array([v.cost_per_day for v in its]) for its in self.vehicles]
        self._stocks = [
            np.array([stock_of(scenario, v) for v in its], float) for its in self.vehicles
        ]
        self.substitutes = {
            index: self._substitute(index)
            for index, mode in enumerate(self.modes)
            if not mode.is_allowed.all()
        }
        """For each mode that some vehicle may not run, the mode that runs at each level."""

    def __len__(self) -> int:
        return len(self.runs)

    @property
    def level_counts(self) -> list[int]:
        return [len(its) for its in self.vehicles]

    def prices(self, levels: Ints) -> Floats:
        """(fleets, ...): the capital cost of one bus at each of the levels (fleets, ...)."""
        return np.array([its[at] for its, at in zip(self._prices, levels, strict=True)])

    def drawn(self, levels: Ints, owned: Ints) -> list[Ints]:
        """For each limited vehicle, how many all fleets own. Both arrays are (fleets, designs)."""
        stocks = np.array([its[at] for its, at in zip(self._stocks, levels, strict=True)])
        limited = range(len(limited_vehicles(self.scenario)))
        return [(owned * (stocks == stock)).sum(axis=0) for stock in limited]

    def larger_first(self, levels: Ints) -> Ints:
        """Sort the levels of interchangeable fleets, in place."""
        for first, second in self.siblings:
            pair = levels[first], levels[second]
            levels[first], levels[second] = np.maximum(*pair), np.minimum(*pair)
        return levels

    def serves(self, fleet: int, mode: Ints) -> Bools:
        """Where the chosen `mode` is one of the fleet's."""
        first, end = self.first_mode[fleet], self.first_mode[fleet + 1]
        return mode == first if end == first + 1 else (mode >= first) & (mode < end)

    def effective(self, mode: Ints, levels: Ints) -> Ints:
        """The modes that really run, for any that were chosen.

        A vehicle that may not run the chosen service runs the first one that it may.
        Interchangeable fleets of the same vehicle are one fleet: the last of them.
        """
        for index, substitute in self.substitutes.items():
            mode = np.where(mode == index, substitute[levels[self.modes[index].fleet]], mode)
        for first, second in self.siblings:
            merged = self.serves(first, mode) & (levels[first] == levels[second])
            mode = mode + merged * np.int8(self.first_mode[second] - self.first_mode[first])
        return mode

    def use(self, mode: Ints, buses: Ints) -> Ints:
        """(fleets, periods, ...): the buses in use, from arrays of (periods, regions, ...)."""
        use = np.empty((len(self), len(buses), *buses.shape[2:]), np.int32)
        for fleet, its in enumerate(use):
            np.add.reduce(buses * self.serves(fleet, mode), axis=1, dtype=np.int32, out=its)
        return use

    def _vehicles_of(self, services: Sequence[str]) -> tuple[Vehicle, ...]:
        """Those that may run any of the services."""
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

    def _mode(self, fleet: int, service: str) -> Mode:
        position = {key_of(vehicle): at for at, vehicle in enumerate(self._by_service[service])}
        levels = np.array([position.get(key_of(vehicle), -1) for vehicle in self.vehicles[fleet]])
        return Mode(fleet, self.services.index(service), levels >= 0, np.maximum(levels, 0))

    def _substitute(self, index: int) -> Ints:
        fleet = self.modes[index].fleet
        first, end = self.first_mode[fleet : fleet + 2]
        allowed = first + np.argmax([mode.is_allowed for mode in self.modes[first:end]], axis=0)
        return np.where(self.modes[index].is_allowed, index, allowed).astype(np.int8)
