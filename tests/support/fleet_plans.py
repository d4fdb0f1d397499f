"""Tiny towns with any of shared fleets, vehicles, choices and attributes; and all their plans.

The plans come from the scalar model, and share no cost code with mixbus.
"""

import math
from functools import cache
from itertools import product
from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st
from scalar_model import _Cell
from towns import random_town

from mixbus.problems import SERVICES, Conventional, Operation, Scenario

features = st.sets(st.sampled_from(["shared", "vehicles", "choices", "attributes"]), min_size=1)
SPACINGS = (0.1, 0.5)


def time_factor(stop_spacing, delay):
    return (1.3 - stop_spacing) * delay


def draw_case(seed, wanted):
    """An operation and a town, with the wanted features."""
    rng = np.random.default_rng(seed)

    class Stopping(Conventional):
        choices = {"stop_spacing": SPACINGS} if "choices" in wanted else {}

        def round_trip_time(self, cell, headway):
            factor = time_factor(self.stop_spacing, cell.attribute("delay", 1))
            return super().round_trip_time(cell, headway) * factor

        def riding_time(self, cell, headway):
            factor = time_factor(self.stop_spacing, cell.attribute("delay", 1))
            return super().riding_time(cell, headway) * factor

    name = f"stopping{len(SERVICES)}"
    SERVICES.register(name)(Stopping)
    data = random_town(seed, most_regions=2, most_periods=2, sizes=2, side=2.0, demand=40).to_dict()
    data["flexible"].pop("capital_cost_per_day", None)
    if "attributes" in wanted:
        data["regions"][0]["attributes"] = {"delay": rng.uniform(0.5, 1.5, len(data["periods"]))}
        data["periods"][-1]["attributes"] = {"delay": rng.uniform(0.5, 1.5)}
    if "vehicles" in wanted:
        data["vehicles"] = [
            {
                "name": f"Bus {letter}",
                "seats": rng.choice([6, 12, 30]),
                "cost_per_hour": rng.uniform(20, 50),
                "cost_per_day": rng.uniform(0, 300),
                "services": services,
                "available": rng.integers(1, 7) if rng.random() < 0.7 else None,
            }
            for letter, services in zip("abc", [None, [name], ["flexible"]], strict=True)
        ]
    both = (name, "flexible")
    shared = [[both], [both, both[::-1]], [both, "flexible"], [name, both]]
    shapes = shared if "shared" in wanted else [[name], both, [name, name]]
    return type("Drawn", (Operation,), {"fleets": shapes[rng.integers(len(shapes))]}), Scenario(
        data
    )


def every_plan(operation, town):
    """Arrays of the total cost, the agency's, the buses, and whether enough are available."""
    fleets = [[runs] if isinstance(runs, str) else runs for runs in operation.fleets]
    services = sorted({name for runs in fleets for name in runs})
    buses = {name: _buses(town, name) for name in services}
    options = [
        list(product(*(_options(town, name, k) for name in services))) for k in _regions(town)
    ]
    allocations, found = cache(_allocations), []
    for owned in product(*({bus for name in runs for bus in buses[name]} for runs in fleets)):
        modes = [(f, n) for f, runs in enumerate(fleets) for n in runs if owned[f] in buses[n]]
        for chosen in product(*options):
            day = np.zeros((1, 2 + len(fleets)))  # the total, the operating cost, and the peaks
            for i in range(len(town.periods)):
                period = np.zeros((1, day.shape[1]))
                for k in np.flatnonzero(town.demand[i]):
                    rows = [
                        [total, operating, *(number * (np.arange(len(fleets)) == fleet))]
                        for fleet, name in modes
                        for total, operating, number in allocations(
                            town, name, i, k, owned[fleet], chosen[k][services.index(name)]
                        )
                    ]
                    period = _cheapest((period[:, np.newaxis] + rows).reshape(-1, day.shape[1]))
                costs = (day[:, np.newaxis, :2] + period[:, :2]).reshape(-1, 2)
                peaks = np.maximum(day[:, np.newaxis, 2:], period[:, 2:]).reshape(len(costs), -1)
                day = np.hstack([costs, peaks])
            found.append(_with_capital(town, owned, day))
    return np.hstack(found)


def _regions(town):
    return range(len(town.regions))


def _buses(town, name):
    """Each as its seats, its capital cost and its position among any listed vehicles."""
    if town.vehicles:
        listed = enumerate(town.vehicles)
        return {(v.seats, v.cost_per_day, at) for at, v in listed if name in (v.services or [name])}
    given = town.parameters
    sizes = town.service(name).bus_sizes or given.bus_sizes or (given.min_seats, given.max_seats)
    return {
        (S, given.capital_cost_per_day + given.capital_cost_per_seat_day * S, None) for S in sizes
    }


def _options(town, name, k):
    service = town.service(name)
    zones = range(1, max(math.floor(service.max_zones(town.regions[k])), 1) + 1)
    return list(product(zones, SPACINGS if service.choices else [None]))


def _allocations(town, name, i, k, bus, option):
    """For each number of buses: the period's total cost, its operating cost, and that number."""
    (seats, _, listed), (zones, spacing) = bus, option
    service, speeds = town.service(name), town.speeds(name)
    kind = "flexible" if name == "flexible" else "conventional"
    if kind == "conventional":
        service = service.model_copy(update={"stop_spacing": spacing or service.stop_spacing})
        by_period = town.periods[i].attributes.get("delay", 1)
        delays = town.regions[k].attributes.get("delay", [by_period] * len(town.periods))
        speeds = speeds / time_factor(service.stop_spacing, delays[i])
    model = SimpleNamespace(
        scenario=town, settings={kind: service}, speeds={kind: speeds}, demand=town.demand
    )
    cell = _Cell(model, kind, i, k, seats, zones)
    if listed is not None:
        cell.a, cell.b = town.vehicles[listed].cost_per_hour, 0
    return [
        (*town.hours[i] * np.array([cell.cost_with(n), n * (cell.a + cell.b * seats)]), n)
        for n in range(cell.fewest(), cell.serve()[0] + 3)
    ]


def _cheapest(rows):
    """Of rows that differ only in their total, the cheapest."""
    rows = rows[np.argsort(rows[:, 0])]
    return rows[np.unique(rows[:, 1:].round(6), axis=0, return_index=True)[1]]


def _with_capital(town, owned, day):
    peaks, fits = day[:, 2:], np.ones(len(day), bool)
    for at, vehicle in enumerate(town.vehicles):
        fits &= peaks @ [listed == at for *_, listed in owned] <= (vehicle.available or np.inf)
    return [*(day[:, :2].T + peaks @ [price for _, price, _ in owned]), peaks.sum(axis=1), fits]
