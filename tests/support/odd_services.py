"""Random plug-ins with costs of odd shapes, and random settings and caps to try them under."""

import numpy as np

from mixbus.problems import OPERATIONS, SERVICES, Contract, Conventional, Flexible, Operation

# Each gives an hour's extra cost, from a size `a` near 1, a number of buses `n`, and the way.
PREMIUMS = {
    "wage": lambda a, n, cell, h, buses: 20 * a * buses,
    "fuel": lambda a, n, cell, h, buses: 9 * a * cell.zones / h,
    "fares": lambda a, n, cell, h, buses: -6 * a * cell.trips / (1 + 4 * h),
    "discount": lambda a, n, cell, h, buses: -45 * a * n * (buses > n + 0.5),
    "depot": lambda a, n, cell, h, buses: 60 * a * (buses > n + 0.5),
    "grant": lambda a, n, cell, h, buses: -70 * a * np.minimum(buses, n),
    "prize": lambda a, n, cell, h, buses: -30 * a * n * (np.abs(buses - n) < 0.5),
}
SMOOTH_FOR_RIDERS = {
    "surplus": lambda a, n, cell, h, buses: -9 * a * cell.trips,
    "crowding": lambda a, n, cell, h, buses: 8 * a * cell.trips * h**2,
}
FOR_RIDERS = SMOOTH_FOR_RIDERS | {
    "planning": lambda a, n, cell, h, buses: -2 * a * cell.trips * (h > 0.0333 * n),
    "boredom": lambda a, n, cell, h, buses: 3 * a * cell.trips * (h > 0.0333 * n),
    "pride": lambda a, n, cell, h, buses: -1.5 * a * buses,
    "noise": lambda a, n, cell, h, buses: 9 * a * buses,
}


def odd_service(rng, is_smooth):
    """A subclass of a built-in, which may claim one minimum and borrow its parent's formulas."""
    parent = (Conventional, Flexible)[rng.integers(2)]

    def some_of(terms):
        names = rng.choice(list(terms), rng.integers(3))
        drawn = [(terms[name], rng.uniform(0.5, 1.5), rng.integers(1, 12)) for name in names]
        return lambda *way: sum(term(a, n, *way) for term, a, n in drawn)

    premium, for_riders = some_of(PREMIUMS), some_of(SMOOTH_FOR_RIDERS if is_smooth else FOR_RIDERS)

    def hourly_costs(self, cell, headway):
        costs, way = (
            parent.hourly_costs(self, cell, headway),
            (cell, headway, self.buses(cell, headway)),
        )
        return costs._replace(
            operating=costs.operating + premium(*way), access=costs.access + for_riders(*way)
        )

    members = {
        "__module__": __name__,
        "hourly_costs": hourly_costs,
        "premium": lambda self, *way: premium(*way),
        "has_one_minimum": (True, False, None)[rng.integers(3)],
    }
    if rng.random() < 0.5:
        members |= {"best_headway": parent.best_headway, "headway_for": parent.headway_for}
    return type("Odd", (parent,), members)


class Cab(Contract):
    def price_per_trip(self, cell):
        return 2 + cell.line_haul

    def riding_time(self, cell, headway):
        return (cell.line_haul + cell.length) / cell.speed


def operation_of(*services):
    """A fleet for each, which is a class or the name of a built-in."""
    names = [each if isinstance(each, str) else each.__name__.lower() for each in services]
    for name, service in zip(names, services, strict=True):
        if name != service:
            SERVICES.register(name)(service)
    return OPERATIONS.register("own")(
        type("Own", (Operation,), {"fleets": names, "__module__": __name__})
    )


def random_settings(rng, timetable, demand):
    settings = {"fare": rng.choice([0, rng.uniform(0.5, 6)])}
    if timetable:
        name = rng.choice(["headways_minutes", "headways_minutes", "flexible.headways_minutes"])
        settings[str(name)] = rng.choice([6, 7.5, 10, 15, 20, 30, 45, 60, 90], rng.integers(1, 6))
    if demand:
        settings["demand_sensitivity"] = rng.uniform(0.01, 0.12)
        settings["usual_trip_cost"] = rng.choice([0, rng.uniform(2, 12)])
    return settings


def random_caps(rng, plans):
    """Some caps, mostly set by a plan that is good and frugal, and at times too tight for any."""
    good = np.argsort(plans.agency + rng.uniform(0, 0.7) * plans.riders)[rng.integers(4)]
    tightness = rng.choice([1, 1, 1, 0.7])
    caps = {
        "agency_budget": max(tightness * plans.agency[good], 0.5),
        "max_subsidy": max(tightness * (plans.agency - plans.revenue)[good], 0),
        "max_buses": max(int(plans.buses[good]), 1),
    }
    return {name: limit for name, limit in caps.items() if rng.random() < 0.4}
